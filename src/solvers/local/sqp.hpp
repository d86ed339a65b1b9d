#pragma once

#include "solvers/local/descent.hpp"
#include "solvers/local/point_evaluator.hpp"
#include "solvers/qp/active_set.hpp"
#include "tuning/constraints.hpp"

namespace polybb {

// Sequential quadratic programming under the rows and the nonlinear constraints, with a trust region and a penalty
// function.
class SqpDescent final : public Descent {
 public:
  // All but the box must outlive it.
  SqpDescent(PointEvaluator& evaluator, const Rows& rows, Box box, Watchdog& watchdog);

  double descend(std::vector<double>& x, const Goal& goal) override;
  bool project(std::vector<double>& x) override { return restore(x, 0, 0); }
  [[nodiscard]] std::vector<Price> prices() const override;

  // Moves the nearly feasible `x` onto the equations, and `margin` times their rounding noise inside the nonlinear
  // inequalities. It also keeps `inset`, as a share of their size, from the bounds and the linear inequalities.
  bool restore(std::vector<double>& x, double margin, double inset);

  [[nodiscard]] std::uint64_t points() const override { return work_; }
  [[nodiscard]] std::uint64_t work() const override {
    return objective_.constraints.empty() ? work_ : work_ / tuning::kDiscountOfConstrainedWork;
  }

 private:
  // A nonlinear constraint or a row, which follow in that order.
  struct Condition {
    Interval allowed;
    double value = 0;
    double size = 0;   // of its gradient, in the variables' own scales
    double noise = 0;  // of its value
    double multiplier = 0;
  };
  // A condition, or with a number beyond theirs a variable, that the last step ended on.
  struct Held {
    std::size_t number;
    double sign;
  };

  // Not a number where something is undefined.
  double evaluate(std::span<const double> x);
  bool linearize(std::span<const double> x, bool with_hessian);
  [[nodiscard]] double violation() const;
  bool describeStep(std::span<const double> x, const Box& box, double trust, double share);
  bool factorHessian();
  bool solveStep();
  // Tries ever smaller shares of the way to the constraints.
  bool findStep(std::span<const double> x, double trust);
  void moveBy(std::span<const double> x, const Box& box, double length, std::vector<double>& moved) const;
  // Returns the length of the step to trial_, or 0 if none gains.
  double searchLine(const std::vector<double>& x, double trust, double merit, double penalty);
  bool projectOnce(std::vector<double>& x, const Box& box);

  PointEvaluator& evaluator_;
  const Decomposition& objective_;
  const Rows& rows_;
  Box box_;
  Watchdog& watchdog_;
  std::vector<Condition> conditions_;
  dense::Matrix jacobian_;
  dense::Vector gradient_;
  dense::Matrix hessian_;
  std::vector<double> scales_;

  // The step is the units times the program's solution.
  std::vector<double> units_;
  Constraints program_;
  std::vector<std::pair<std::size_t, double>> origins_;  // each row's condition, and its factor
  dense::Vector scaled_gradient_;
  dense::Matrix scaled_hessian_;
  dense::Matrix factored_;
  dense::Vector floors_;
  ActiveSetSolver solver_;
  std::vector<Held> held_;
  double damping_ = 0;
  double share_ = 1;

  std::vector<double> trial_;
  std::uint64_t work_ = 0;
};

}  // namespace polybb
