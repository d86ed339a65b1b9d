#pragma once

#include "numeric/dense.hpp"
#include "solvers/qp/sparse_ldl.hpp"

namespace polybb {

// The rows of a linear program as equations, row - its own quantity = 0. Quantities are the variables, then the rows.
// It never changes, so programs may share one.
class SimplexMatrix {
 public:
  // Entries by ascending row, with sizes near 1.
  SimplexMatrix(std::size_t variables, std::size_t rows, std::span<const SparseEntry> entries);

  [[nodiscard]] std::size_t entryCount() const { return by_column_.size(); }
  [[nodiscard]] std::span<const SparseEntry> columnOf(std::size_t quantity) const {
    return std::span(by_column_).subspan(starts_[quantity], starts_[quantity + 1] - starts_[quantity]);
  }
  // The sum of by_row[i] * row i.
  void combineRows(const double* by_row, dense::Vector& by_quantity) const;

 private:
  static constexpr std::uint32_t kShort = ~std::uint32_t{0};

  std::size_t variables_;
  std::vector<SparseEntry> by_column_;
  std::vector<std::size_t> starts_;
  std::vector<SparseEntry> short_rows_;
  std::vector<std::size_t> row_starts_;
  std::vector<std::uint32_t> place_of_long_row_;
  dense::Matrix long_rows_;
};

}  // namespace polybb
