#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace polybb {

struct SparseEntry {
  std::uint32_t row;
  std::uint32_t column;
  double value;
};

// Eigen's sparse LDL' in a minimum-degree order, for a symmetric matrix whose pattern never changes. It does not
// pivot, so the matrix should be quasi-definite. It proves nothing, and works in any rounding mode.
class SparseLdl {
 public:
  // `entries` lie off the diagonal, in either triangle. The values of a pair of indices that recurs add up.
  SparseLdl(std::size_t size, std::span<const SparseEntry> entries);
  SparseLdl(const SparseLdl&) = delete;
  SparseLdl& operator=(const SparseLdl&) = delete;
  ~SparseLdl();

  // About the operations of one factor(), which nothing can interrupt; and the entries that it stores.
  [[nodiscard]] double work() const;
  [[nodiscard]] std::size_t entryCount() const;

  // New values for the constructor's entries, in their order.
  void setEntries(std::span<const SparseEntry> entries);
  // Returns false if a pivot is zero or not finite.
  bool factor(std::span<const double> diagonal);
  // These need factors.
  void solve(std::span<double> x) const;
  [[nodiscard]] std::vector<double> pivots() const;
  [[nodiscard]] std::size_t negativePivots() const;
  // Of L, by ascending column, without its unit diagonal. Indices of both are places in the order of elimination.
  [[nodiscard]] std::vector<SparseEntry> lowerEntries() const;
  [[nodiscard]] std::uint32_t placeOf(std::uint32_t index) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace polybb
