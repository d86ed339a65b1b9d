#pragma once

#include "methods/auto/enclose/frame.hpp"
#include "methods/auto/local/point_evaluator.hpp"
#include "qp/active_set.hpp"

namespace polybb {

// Newton's method with damping, over the whole feasible set. Each step is a small quadratic program.
// It proves nothing: its results are only candidates for the incumbent.
class NewtonDescent {
 public:
  NewtonDescent(PointEvaluator& evaluator, const Rows& rows, const Box& box, Watchdog& watchdog);

  // Moves `x` to a nearly feasible point near it. Returns false if it finds none.
  bool project(std::vector<double>& x);

  // Moves the nearly feasible `x` downhill, and returns its value, or not a number. Gives up early where it cannot
  // get below `target`, and stops when less than `tolerance` is left to gain.
  double descend(std::vector<double>& x, double target, double tolerance);

  // Evaluations so far, where one with derivatives counts as several.
  [[nodiscard]] std::uint64_t work() const { return work_; }
  [[nodiscard]] std::uint64_t points() const { return points_; }

 private:
  bool takeDerivatives(const std::vector<double>& x);
  // Solves for a step from `x`, and returns the decrease that the model predicts.
  std::optional<double> findStep(const std::vector<double>& x, double& damping);
  bool factorDamped(double damping);
  bool solveFrom(const std::vector<double>& x);
  void moveBy(const std::vector<double>& x, double length, std::vector<double>& moved) const;

  PointEvaluator& evaluator_;
  const Rows& rows_;
  Box box_;
  Watchdog& watchdog_;
  Frame frame_;
  Constraints whole_;
  Constraints shifted_;
  ActiveSetSolver solver_;
  std::vector<std::uint32_t> held_;  // the constraints that the last step ended on
  dense::Vector full_gradient_;
  dense::Matrix full_hessian_;
  dense::Vector gradient_;
  dense::Matrix hessian_;
  dense::Matrix damped_;
  dense::Matrix work_matrix_;
  dense::Vector floors_;
  dense::Vector position_;
  std::vector<double> trial_;
  std::uint64_t work_ = 0;
  std::uint64_t points_ = 0;
};

}  // namespace polybb
