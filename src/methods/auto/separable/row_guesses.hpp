#pragma once

#include "methods/auto/separable/lagrangian.hpp"
#include "qp/sparse/dual_simplex.hpp"

// Interval rows in doubles, for the simplex method.
namespace polybb {

inline double roughly(const Interval& x) { return 0.5 * x.lower() + 0.5 * x.upper(); }

inline std::vector<SparseEntry> approximateEntries(const IntervalRows& rows) {
  std::vector<SparseEntry> entries;
  entries.reserve(rows.entries.size());
  for (const auto& [row, column, value] : rows.entries) entries.push_back({row, column, roughly(value)});
  return entries;
}

// The method needs both ends of every row, so a missing one is put a little beyond the reach of `box`.
inline void setRowRanges(const IntervalRows& rows, const Box& box, DualSimplex& program) {
  std::vector<double> reaches(rows.ranges.size());
  for (const auto& [row, column, value] : rows.entries) reaches[row] += magnitude(value) * magnitude(box[column]);
  for (std::size_t i = 0; i < reaches.size(); ++i) {
    const double far = 2 * reaches[i] + 1;
    program.cost(box.size() + i).assign(between(clampTo(rows.ranges[i], -far), clampTo(rows.ranges[i], far)), 0);
  }
}

}  // namespace polybb
