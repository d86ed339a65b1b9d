#pragma once

#include "polybb/result.hpp"
#include "presolve/guards.hpp"

namespace polybb {

// The problem before any pass has restated it. Its nodes are those of the model's graph. It is empty if the problem has
// no constraints.
struct WrittenModel {
  struct Row {
    NodeId body = 0;
    Sides sides;
    Listing listing = Listing::Own;
  };
  NodeId objective = 0;  // the function that is minimized
  Box ranges{};          // of the variables
  std::vector<Row> rows{};
  std::vector<LinearConstraint> polytope_rows{};
};

// Result::multipliers, for a result that has a point with all of its variables. They are the least-squares solution,
// with the right signs, of: the objective's gradient = the sum of multiplier * gradient, over all that is active there.
// Nothing if that would take too long. Works in any rounding mode.
std::optional<std::vector<double>> estimateMultipliers(const Model& model, const WrittenModel& written,
                                                       const Result& result);

}  // namespace polybb
