#pragma once

#include "enclose/design_matrix.hpp"
#include "solvers/qp/active_set.hpp"

namespace polybb {

// The arguments of DesignMatrix::bound(), by Gauss-Newton steps on one region. It proves nothing.
class ProjectionGuess {
 public:
  // Both must outlive it.
  ProjectionGuess(const DesignMatrix& matrix, Watchdog& watchdog) : matrix_(matrix), solver_(watchdog) {}

  // Finds the best parameters, with their residuals as the dual. Returns false if it fails.
  bool fit(const Box& box);
  // Lets the dual vary with d so that it stays nearly orthogonal to the columns.
  bool followColumns(const Box& box);
  // Prepares probeOf(), which gives a multiple of one row of the pseudo-inverse.
  bool invertColumns();
  std::span<const double> probeOf(std::size_t variable);

  [[nodiscard]] const std::vector<double>& centre() const { return centre_; }
  [[nodiscard]] const std::vector<double>& step() const { return step_; }  // d
  [[nodiscard]] const std::vector<double>& dual() const { return dual_; }

 private:
  // Of residual i by the linear variables over their radii, and then by d.
  void findJacobian(const Box& box);
  // Over the first `size` of those columns. Returns the sum of their squares.
  double findNormalMatrix(std::size_t size);
  bool factor(std::size_t size, double shift);
  // Applies the factored inverse to `x`, and then the weighted columns, whose combination goes to probe_.
  void combineColumns(dense::Vector x);
  bool solveStep(const Box& box, std::size_t size);

  const DesignMatrix& matrix_;
  ActiveSetSolver solver_;
  std::vector<double> centre_;
  std::vector<double> step_;
  std::vector<double> residuals_;
  std::vector<double> dual_;
  std::vector<double> probe_;
  dense::Matrix jacobian_;
  dense::Matrix normal_;
  dense::Matrix scratch_;
  Constraints constraints_;
};

}  // namespace polybb
