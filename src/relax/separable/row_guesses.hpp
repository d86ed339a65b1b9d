#pragma once

#include "relax/separable/lagrangian.hpp"
#include "solvers/lp/dual_simplex.hpp"

namespace polybb {

// Interval rows in doubles, for the simplex method.
struct RowGuesses {
  RowGuesses() = default;
  // The method needs both ends of every row, so a missing one is put well beyond the reach of `box`.
  RowGuesses(const IntervalRows& rows, const Box& box) : variables(box.size()) {
    std::vector<SparseEntry> entries;
    entries.reserve(rows.entries.size());
    std::vector<double> reaches(rows.ranges.size());
    for (const auto& [row, column, value] : rows.entries) {
      entries.push_back({row, column, roughly(value)});
      reaches[row] += magnitude(value) * magnitude(box[column]);
    }
    matrix = std::make_shared<const SimplexMatrix>(variables, reaches.size(), entries);
    for (std::size_t i = 0; i < reaches.size(); ++i) {
      const double far = 2 * reaches[i] + 1;
      ranges.push_back(between(clampTo(rows.ranges[i], -far), clampTo(rows.ranges[i], far)));
    }
  }

  void giveTo(DualSimplex& program) const {
    program.setMatrix(matrix);
    for (std::size_t i = 0; i < ranges.size(); ++i) program.cost(variables + i).assign(ranges[i], 0);
  }

  std::size_t variables = 0;
  std::shared_ptr<const SimplexMatrix> matrix;
  Box ranges;
};

}  // namespace polybb
