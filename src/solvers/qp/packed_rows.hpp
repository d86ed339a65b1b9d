#pragma once

#include <cstdint>
#include <span>

#include "numeric/dense.hpp"

namespace polybb {

// The rows of a dense matrix, with their nonzeros packed where that makes products faster. The relaxations of
// constraints have three or four in most rows.
class PackedRows {
 public:
  struct Entry {
    std::uint32_t column;
    double value;
  };

  // The matrix must stay as it is while this is used.
  void assign(const dense::Matrix& matrix, std::size_t rows, std::size_t columns);

  // products[i] = row i . x
  void multiply(double* products, const double* x) const;
  // products[k] = others[k] . row `row`, for k below `count`
  void multiplyRow(double* products, const dense::Matrix& others, std::size_t count, std::size_t row) const;

 private:
  // Empty for a row that is not packed.
  [[nodiscard]] std::span<const Entry> entriesOf(std::size_t row) const {
    return std::span(entries_).subspan(starts_[row], starts_[row + 1] - starts_[row]);
  }

  const dense::Matrix* matrix_ = nullptr;
  std::size_t rows_ = 0;
  std::vector<std::size_t> starts_;  // empty if no row is packed
  std::vector<Entry> entries_;
};

}  // namespace polybb
