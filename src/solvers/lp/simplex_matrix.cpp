#include "solvers/lp/simplex_matrix.hpp"

#include <numeric>

#include "tuning/solvers.hpp"

namespace polybb {

SimplexMatrix::SimplexMatrix(std::size_t variables, std::size_t rows, std::span<const SparseEntry> entries)
    : variables_(variables), starts_(variables + rows + 1), row_starts_(rows + 1), place_of_long_row_(rows, kShort) {
  for (const SparseEntry& entry : entries) {
    ++row_starts_[entry.row + 1];
    ++starts_[entry.column];
  }
  std::uint32_t long_count = 0;
  for (std::size_t i = 0; i < rows; ++i) {
    starts_[variables + i] = 1;
    if (row_starts_[i + 1] * tolerances::kColumnsPerEntryOfLongRow <= variables) continue;
    place_of_long_row_[i] = long_count++;
    row_starts_[i + 1] = 0;
  }
  std::partial_sum(row_starts_.begin(), row_starts_.end(), row_starts_.begin());
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  by_column_.resize(starts_.back());
  long_rows_.setZero(long_count, variables);
  short_rows_.reserve(row_starts_.back());
  for (const SparseEntry& entry : entries) {
    by_column_[--starts_[entry.column]] = entry;
    if (const std::uint32_t place = place_of_long_row_[entry.row]; place != kShort) {
      long_rows_[place][entry.column] += entry.value;
    } else {
      short_rows_.push_back(entry);
    }
  }
  for (std::uint32_t i = 0; i < rows; ++i) by_column_[--starts_[variables + i]] = {i, 0, -1};
}

void SimplexMatrix::combineRows(const double* by_row, dense::Vector& by_quantity) const {
  dense::setZero(by_quantity, starts_.size() - 1);
  for (std::size_t i = 0; i < place_of_long_row_.size(); ++i) {
    const double factor = by_row[i];
    if (factor == 0) continue;
    by_quantity[variables_ + i] = -factor;
    if (place_of_long_row_[i] != kShort)
      dense::addMultiple(by_quantity.data(), factor, long_rows_[place_of_long_row_[i]], long_rows_.width());
    for (std::size_t k = row_starts_[i]; k < row_starts_[i + 1]; ++k)
      by_quantity[short_rows_[k].column] += factor * short_rows_[k].value;
  }
}

}  // namespace polybb
