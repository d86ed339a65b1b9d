#pragma once

#include <array>
#include <functional>

#include "numeric/interval.hpp"
#include "solvers/qp/iterative_solver.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Minimize cost . x + x' hessian x / 2 + a sum of smooth terms in one variable each, over ranges of the variables and
// the rows. Quantities are the variables, then the rows.
struct SparseProgram {
  std::vector<double> cost;
  std::vector<SparseEntry> hessian;  // its lower triangle
  std::vector<SparseEntry> rows;
  Box ranges;
  // The variables that have a term, which is only ever evaluated strictly inside their ranges, or at a fixed value.
  std::vector<std::uint32_t> curved;
  // The value, slope and second derivative of the k-th term.
  std::function<std::array<double, 3>(std::size_t k, double x)> term;
};

struct InteriorSolution {
  struct Quantity {
    double value;
    double multiplier;  // the reduced cost of a variable
    double slack;       // to the nearer end
    int side;           // -1 or 1 if that end seems to bind
    // The sizes of a value and of a multiplier that count as 1.
    double unit;
    double dual_unit;

    [[nodiscard]] double room() const { return std::min(slack, unit + std::abs(value)); }
  };
  std::vector<Quantity> quantities;
  double error = kInfinity;  // the largest relative residual or gap
  double objective = 0;
  double gap = 0;  // the sum of the products of slack and multiplier
};

// Mehrotra's primal-dual method, on a regularized quasi-definite system. It is meant for convex programs, and proves
// nothing.
class InteriorPoint {
 public:
  // The watchdog must outlive it.
  InteriorPoint(SparseProgram program, Watchdog& watchdog);

  // Goes on until the error is below `tolerance`, or no longer falls. Returns whether the best point has changed.
  bool improve(double tolerance);
  // Whether the factors would be too dense, so that it solves iteratively.
  [[nodiscard]] bool iterates() const { return factors_ == nullptr; }
  // Empty if no step has succeeded.
  [[nodiscard]] const InteriorSolution& best() const { return best_; }

 private:
  // sign * (value - end) = slack >= 0
  struct Side {
    std::uint32_t quantity;
    double sign;
    double end;
    double slack = 1;
    double multiplier = 1;
    double slack_step = 0;
    double multiplier_step = 0;
    double target = 0;  // of the product of the two
  };

  [[nodiscard]] double residualOf(const Side& side) const {
    return side.sign * (values_[side.quantity] - side.end) - side.slack;
  }
  void equilibrate();
  void startTermsInside();
  [[nodiscard]] double steepness(std::size_t term, double value) const;
  void buildSystem();
  bool start();
  // Finds the residuals and the curvatures, and returns the error.
  double evaluate();
  bool factor();
  void solveRoughly(std::vector<double>& x);
  bool solveSystem(std::vector<double>& x);
  bool findDirection();
  [[nodiscard]] double longestStep() const;
  bool step();
  void record(double error);

  SparseProgram program_;  // scaled
  Watchdog& watchdog_;
  std::size_t variables_;
  std::vector<double> units_;
  double cost_unit_ = 1;
  std::vector<Side> sides_;
  std::vector<SparseEntry> system_;  // off the diagonal
  std::unique_ptr<SparseLdl> factors_;
  std::unique_ptr<IterativeSolver> iterative_;  // in their place
  bool has_system_ = false;
  double regularization_;

  // For each quantity. A row's entry of the last three belongs to its equation, activity - value = 0.
  std::vector<double> values_;
  std::vector<double> value_steps_;
  std::vector<double> dual_residuals_;
  std::vector<double> curvatures_;
  std::vector<double> stiffness_;  // what the barrier adds to the curvature
  std::vector<double> diagonal_;
  std::vector<double> multipliers_;
  std::vector<double> primal_residuals_;
  std::vector<double> direction_;

  double objective_ = 0;
  double gap_ = 0;
  double dual_error_ = 0;
  int steps_ = 0;
  bool is_stuck_ = false;
  InteriorSolution best_;
};

}  // namespace polybb
