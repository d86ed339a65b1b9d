#include "solvers/qp/packed_rows.hpp"

#include "tuning/solvers.hpp"

namespace polybb {
namespace {

double packedDot(std::span<const PackedRows::Entry> entries, const double* x) {
  double sum = 0;
  for (const auto& [column, value] : entries) sum += value * x[column];
  return sum;
}

}  // namespace

void PackedRows::assign(const dense::Matrix& matrix, std::size_t rows, std::size_t columns) {
  matrix_ = &matrix;
  rows_ = rows;
  starts_.clear();
  entries_.clear();
  if (columns < tolerances::kLeastColumnsToPack) return;
  const std::size_t most = columns / tolerances::kColumnsPerPackedEntry;
  starts_.push_back(0);
  for (std::size_t i = 0; i < rows; ++i) {
    const double* row = matrix[i];
    for (std::uint32_t j = 0; j < columns; ++j) {
      if (row[j] == 0) continue;
      if (entries_.size() - starts_.back() == most) {
        entries_.resize(starts_.back());
        break;
      }
      entries_.push_back({j, row[j]});
    }
    starts_.push_back(entries_.size());
  }
  if (entries_.empty()) starts_.clear();
}

void PackedRows::multiply(double* products, const double* x) const {
  const dense::Matrix& matrix = *matrix_;
  if (starts_.empty()) return dense::multiply(products, matrix[0], rows_, x, matrix.width());
  for (std::size_t i = 0; i < rows_; ++i) {
    const std::span<const Entry> entries = entriesOf(i);
    products[i] = entries.empty() ? dense::dot(matrix[i], x, matrix.width()) : packedDot(entries, x);
  }
}

void PackedRows::multiplyRow(double* products, const dense::Matrix& others, std::size_t count, std::size_t row) const {
  if (starts_.empty() || entriesOf(row).empty()) {
    return dense::multiply(products, others[0], count, (*matrix_)[row], others.width());
  }
  const std::span<const Entry> entries = entriesOf(row);
  for (std::size_t k = 0; k < count; ++k) products[k] = packedDot(entries, others[k]);
}

}  // namespace polybb
