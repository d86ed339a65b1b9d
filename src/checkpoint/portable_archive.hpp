#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "numeric/interval.hpp"

// Archives for checkpoints. They drive the same `serialize` members as Boost's, but their bytes depend on no library
// and no machine: numbers are little-endian, and a sequence is its length in 64 bits followed by its items.

namespace polybb {

template <class T>
concept PlainNumber = std::is_arithmetic_v<T> || std::is_enum_v<T>;

// Whether an array of T has the same bytes in memory as in an archive.
template <class T>
inline constexpr bool kStoredAsInMemory = std::endian::native == std::endian::little && !std::is_same_v<T, bool> &&
                                          (PlainNumber<T> || std::is_same_v<T, Interval>);
static_assert(sizeof(Interval) == 2 * sizeof(double));

class PortableWriter {
 public:
  template <class T>
  PortableWriter& operator&(const T& value) {
    write(value);
    return *this;
  }

  std::string bytes;

 private:
  template <PlainNumber T>
  void write(const T& number) {
    auto raw = std::bit_cast<std::array<char, sizeof(T)>>(number);
    if constexpr (std::endian::native == std::endian::big) std::ranges::reverse(raw);
    bytes.append(raw.data(), raw.size());
  }
  void write(const Interval& x) { *this& x.lower() & x.upper(); }
  void write(const std::string& text) {
    write(std::uint64_t{text.size()});
    bytes += text;
  }
  template <class T, std::size_t Size>
  void write(const std::array<T, Size>& items) {
    for (const T& item : items) write(item);
  }
  template <class T>
  void write(const std::vector<T>& items) {
    write(std::uint64_t{items.size()});
    if constexpr (kStoredAsInMemory<T>) {
      bytes.append(static_cast<const char*>(static_cast<const void*>(items.data())), items.size() * sizeof(T));
    } else {
      for (const T& item : items) write(item);
    }
  }
  template <class T>
  void write(const T& object) {
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): one member saves and loads, as Boost has it.
    const_cast<T&>(object).serialize(*this, 0);
  }
};

// Thrown for bytes that no PortableWriter can have written.
class MalformedBytes : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Never reads beyond its bytes, and allocates only in proportion to them.
class PortableReader {
 public:
  explicit PortableReader(std::string_view bytes) : rest_(bytes) {}

  template <class T>
  PortableReader& operator&(T& value) {
    read(value);
    return *this;
  }

  [[nodiscard]] bool atEnd() const { return rest_.empty(); }
  // What was written as a string, without a copy.
  std::string_view view() { return next(length(1)); }

 private:
  std::string_view next(std::size_t size) {
    if (size > rest_.size()) throw MalformedBytes("a record ends too early");
    const std::string_view head = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return head;
  }
  std::size_t length(std::size_t least_item_size) {
    std::uint64_t count = 0;
    read(count);
    if (count > rest_.size() / least_item_size) throw MalformedBytes("a sequence is longer than its record");
    return count;
  }

  template <PlainNumber T>
  void read(T& number) {
    std::array<char, sizeof(T)> raw{};
    std::ranges::copy(next(sizeof(T)), raw.begin());
    if constexpr (std::endian::native == std::endian::big) std::ranges::reverse(raw);
    number = std::bit_cast<T>(raw);
  }
  void read(bool& flag) { flag = next(1)[0] != 0; }
  void read(Interval& x) { boost::serialization::serialize(*this, x, 0); }
  void read(std::string& text) { text = view(); }
  template <class T, std::size_t Size>
  void read(std::array<T, Size>& items) {
    for (T& item : items) read(item);
  }
  template <class T>
  void read(std::vector<T>& items) {
    if constexpr (kStoredAsInMemory<T>) {
      items.resize(length(sizeof(T)));
      const std::string_view raw = next(items.size() * sizeof(T));
      if (!raw.empty()) std::memcpy(static_cast<void*>(items.data()), raw.data(), raw.size());
    } else {
      items.clear();
      for (std::size_t left = length(1); left > 0; --left) read(items.emplace_back());
      items.shrink_to_fit();
    }
  }
  template <class T>
  void read(T& object) {
    object.serialize(*this, 0);
  }

  std::string_view rest_;
};

}  // namespace polybb
