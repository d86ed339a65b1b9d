#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace polybb {

// A list of sparse vectors in one array.
class SparseVectors {
 public:
  struct Entry {
    std::uint32_t index;
    double value;
  };

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(starts_.size() - 1); }
  [[nodiscard]] std::size_t entryCount() const { return entries_.size(); }
  [[nodiscard]] std::span<const Entry> operator[](std::size_t k) const {
    return {entries_.data() + starts_[k], entries_.data() + starts_[k + 1]};
  }

  // The entries added since the last vector was finished make the next one.
  void add(std::uint32_t index, double value) { entries_.push_back({index, value}); }
  [[nodiscard]] std::span<Entry> unfinished() { return std::span(entries_).subspan(starts_.back()); }
  void finish() { starts_.push_back(static_cast<std::uint32_t>(entries_.size())); }
  // Keeps the first `count` vectors.
  void truncate(std::size_t count) {
    starts_.resize(count + 1);
    entries_.resize(starts_.back());
  }

  // Vector i gets the entry (k, value) for each k in `chosen` whose vector in `other` has (i, value).
  template <class Numbers>
  void transpose(const SparseVectors& other, const Numbers& chosen, std::size_t count) {
    starts_.assign(count + 2, 0);
    for (const std::uint32_t k : chosen) {
      for (const Entry& entry : other[k]) ++starts_[entry.index + 2];
    }
    for (std::size_t i = 2; i < starts_.size(); ++i) starts_[i] += starts_[i - 1];
    entries_.resize(starts_.back());
    for (const std::uint32_t k : chosen) {
      for (const Entry& entry : other[k]) entries_[starts_[entry.index + 1]++] = {k, entry.value};
    }
    starts_.pop_back();
  }

 private:
  std::vector<Entry> entries_;
  std::vector<std::uint32_t> starts_{0};
};

inline double dotProduct(std::span<const SparseVectors::Entry> entries, const double* x) {
  double sum = 0;
  for (const auto& [index, value] : entries) sum += value * x[index];
  return sum;
}

inline void addScaled(double* x, double factor, std::span<const SparseVectors::Entry> entries) {
  for (const auto& [index, value] : entries) x[index] += factor * value;
}

}  // namespace polybb
