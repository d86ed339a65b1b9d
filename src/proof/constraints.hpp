#pragma once

#include "numeric/dense.hpp"
#include "numeric/interval.hpp"
#include "numeric/underflow.hpp"
#include "tuning/solvers.hpp"

namespace polybb {

// A box within [-1, 1]^size, and rows with ranges. Constraint j is column j for j < size(), and row j - size()
// otherwise.
struct Constraints {
  Box box;
  dense::Matrix rows;
  Box ranges;

  void reset(std::size_t columns) {
    box.assign(columns, between(-1, 1));
    rows.reshape(0, columns);
    ranges.clear();
  }
  void addColumns(std::size_t count) {
    box.resize(box.size() + count, between(-1, 1));
    rows.enlarge(ranges.size(), ranges.size(), box.size());
  }
  [[nodiscard]] std::size_t size() const { return box.size(); }
  [[nodiscard]] const Interval& rangeOf(std::size_t j) const { return j < size() ? box[j] : ranges[j - size()]; }

  // Fill the zeroed row that startRow() returns, then finish it.
  double* startRow() { return rows.startRow(ranges.size()); }
  // Scales the row exactly, to a reach in [1, 2), and drops it if it cannot bind. Returns false if it cannot hold.
  bool finishRow(const Interval& range);
  // For the approximate solvers.
  [[nodiscard]] bool isEquation(std::size_t j) const { return widthOf(rangeOf(j)) < tolerances::kWidthOfEquation; }
};

// A linear function of the columns: slope . d, or one column if `slope` is null.
struct LinearQuantity {
  const double* slope = nullptr;
  std::size_t column = 0;
};

}  // namespace polybb
