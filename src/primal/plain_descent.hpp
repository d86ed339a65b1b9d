#pragma once

#include "solvers/local/barrier.hpp"

namespace polybb {

// The barrier method on a model as it was written, for callers that have no analysis of it. The set may be unbounded,
// empty or not analysed. It proves nothing. Needs RoundUpward.
class PlainDescent {
 public:
  // All but the box must outlive it.
  PlainDescent(const Model& model, const FeasibleSet& set, const Box& box, Watchdog& watchdog);

  // From firstStartIn() the box. Not a number if it ends undefined or infeasible.
  double descend(std::vector<double>& x, const Descent::Goal& goal);
  // For each of the model's nonlinear constraints, where it ended.
  [[nodiscard]] std::vector<double> multipliers() const;

  const Decomposition objective;
  const Rows rows;
  PointEvaluator evaluator;

 private:
  const Model& model_;
  Box box_;
  BarrierDescent barrier_;
};

}  // namespace polybb
