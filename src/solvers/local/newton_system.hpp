#pragma once

#include "solvers/local/sparse_hessian.hpp"

namespace polybb {

// The linear algebra of a barrier method, on the matrix
//     H + stiffness    J'
//     J                -compliance
// H is the Lagrangian's Hessian, and J the Jacobian of the conditions: the rows, then the nonlinear constraints.
// Vectors list the variables, then the conditions. It proves nothing.
class NewtonSystem {
 public:
  // All must outlive it.
  NewtonSystem(PointEvaluator& evaluator, const Rows& rows, Watchdog& watchdog);

  // Forgets the objective's size and the damping. With `ignores_objective`, that size is so great that the objective
  // is lost beside it.
  void reset(bool ignores_objective);
  // A variable whose range is a point does not move. Returns false if something is undefined, or too dense to factor.
  bool linearize(std::span<const double> x, std::span<const double> multipliers, const Box& ranges);

  // Both by the variables: the slopes of the objective, and J' multipliers.
  [[nodiscard]] const std::vector<double>& gradient() const { return gradient_; }
  [[nodiscard]] const std::vector<double>& pull() const { return pull_; }
  // Of a variable or a condition, and of the objective; see tuning/points.hpp.
  [[nodiscard]] double sizeOf(std::size_t index) const { return sizes_[index]; }
  [[nodiscard]] double unit() const { return unit_; }

  // Damps H until the matrix has the inertia of a minimum (Waechter and Biegler). `diagonal` has the stiffness, then
  // the compliance. `least_damping` is in the sizes.
  bool factor(std::span<const double> diagonal, double least_damping);
  // Returns false if the factors are too inaccurate; the next ones are then more regular.
  bool solve(std::vector<double>& x);

 private:
  [[nodiscard]] bool isEquation(std::size_t index) const {
    return index >= variables_ && (index < first_extra_ || (index - first_extra_) % 2 == 1);
  }
  void collectEntries(std::span<const double> multipliers);
  [[nodiscard]] double sizeOfStep(std::uint32_t slot) const;
  void findSizes(std::span<const double> x, const Box& ranges);
  [[nodiscard]] std::vector<double> bendsOfVariables() const;
  // The greatest entry, in the sizes.
  [[nodiscard]] double normOf(std::span<const double> residual) const;

  PointEvaluator& evaluator_;
  const Rows& rows_;
  Watchdog& watchdog_;
  std::size_t variables_;
  std::size_t first_extra_;
  SparseHessian hessian_;
  std::vector<Price> prices_;
  std::vector<std::uint8_t> is_fixed_;
  std::vector<SparseEntry> entries_;
  std::vector<double> diagonal_;
  std::unique_ptr<SparseLdl> factors_;
  std::vector<double> gradient_;
  std::vector<double> pull_;
  std::vector<double> sizes_;
  std::vector<double> slot_sizes_;  // zero for what is fixed
  double unit_ = kInfinity;
  bool ignores_objective_ = false;
  double damping_ = 0;
  double regularization_ = 0;
  std::vector<double> right_;
  std::vector<double> residual_;
};

}  // namespace polybb
