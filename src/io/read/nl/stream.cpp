#include "io/read/nl/stream.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <utility>

#include "io/text/text.hpp"

namespace polybb::nl {

Stream::Stream(const Source& source, std::size_t start, char letter, bool is_big_endian)
    : source_(source),
      words_(source),
      form_(letter < 'a' ? static_cast<char>(letter - 'A' + 'a') : letter),
      is_big_endian_(is_big_endian) {
  words_.moveTo(start);
}

std::size_t Stream::offset() { return form_ == 'g' ? words_.peek().offset : words_.offset(); }

std::string_view Stream::bytes(std::size_t size) {
  const std::string_view taken = source_.text().substr(words_.offset(), size);
  if (taken.size() < size) fail(words_.offset(), "the file ends too early; write it again");
  words_.moveTo(words_.offset() + size);
  return taken;
}

template <class Number>
Number Stream::binary() {
  std::array<char, sizeof(Number)> raw{};
  std::ranges::copy(bytes(raw.size()), raw.begin());
  if (is_big_endian_ != (std::endian::native == std::endian::big)) std::ranges::reverse(raw);
  return std::bit_cast<Number>(raw);
}

char Stream::letter(std::string_view role) {
  if (atEnd()) words_.failExpecting(role, {"", offset()});
  return bytes(1)[0];
}

std::size_t Stream::count(std::string_view role) {
  if (form_ != 'h') return form_ == 'g' ? words_.count(role) : binary<std::uint32_t>();
  const auto value = binary<std::uint64_t>();
  if (!std::in_range<std::uint32_t>(value)) fail(offset() - sizeof value, fmt::format("{} is too large", role));
  return value;
}

std::size_t Stream::operatorNumber() {
  return form_ == 'z' || form_ == 'h' ? binary<std::uint16_t>() : count("an operator's number");
}

std::size_t Stream::index(std::size_t size, std::string_view role) {
  const std::size_t start = offset();
  const std::size_t value = count(role);
  if (value >= size) fail(start, fmt::format("expected {} below {}, found {}", role, size, value));
  return value;
}

Rational Stream::finite(double value) const {
  if (!std::isfinite(value)) fail(words_.offset() - sizeof value, "this number is not finite");
  return shortestDecimal(value);
}

Rational Stream::number(char kind) {
  if (form_ == 'g') return words_.number("a finite number");
  if (kind == 's') return binary<std::int16_t>();
  if (kind == 'l') return binary<std::int32_t>();
  return finite(binary<double>());
}

std::optional<Rational> Stream::bound(int sign) {
  if (form_ != 'g') {
    const auto value = binary<double>();
    return value == sign * kInfinity ? std::nullopt : std::optional(finite(value));
  }
  std::string_view word = words_.peek().text;
  const bool has_sign = word.starts_with('-') == (sign < 0);
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  if (!has_sign || !(equalsInAnyCase(word, "inf") || equalsInAnyCase(word, "infinity"))) return number();
  words_.take();
  return std::nullopt;
}

double Stream::approximateNumber() {
  double value = kInfinity;
  if (form_ != 'g') {
    value = binary<double>();
  } else {
    const WordReader::Word word = words_.take();
    if (word.text.empty()) words_.failExpecting("a number", word);
    const std::string_view digits = word.text.substr(word.text.starts_with('+') ? 1 : 0);
    std::from_chars(digits.data(), digits.data() + digits.size(), value);
  }
  return std::isfinite(value) ? value : std::numeric_limits<double>::quiet_NaN();
}

void Stream::skipNumber(char kind) {
  if (form_ != 'g') {
    bytes(kind == 'n' || form_ == 'h' ? 8 : 4);
  } else if (const WordReader::Word word = words_.take(); word.text.empty()) {
    words_.failExpecting("a number", word);
  }
}

std::string_view Stream::name() { return form_ == 'g' ? words_.take().text : bytes(binary<std::uint32_t>()); }

}  // namespace polybb::nl
