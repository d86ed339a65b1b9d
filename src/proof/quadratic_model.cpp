#include "proof/quadratic_model.hpp"

namespace polybb {

// weight * ((row - centre)^2 - radius^2) is never positive on the row's range, and nearly zero for an equation.
void QuadraticModel::addPenalty(double weight, const Constraints& constraints, std::size_t row) {
  POLYBB_CHECK(weight >= 0);
  const double centre = midpoint(constraints.ranges[row]);
  const double radius = reachFrom(constraints.ranges[row], centre);
  const double* entries = constraints.rows[row];
  addSquare(weight, {entries, dense::sumOfMagnitudes(entries, constraints.rows.width()), Interval(-centre)});
  addConstant(-(weight * radius * radius));
}

bool QuadraticModel::proveConvex(const dense::Vector& floors, dense::Matrix& basis) {
  // Rounding leaves the triangles slightly different, and either is within the error bound.
  for (std::size_t i = 0; i < size_; ++i) {
    for (std::size_t j = 0; j < i; ++j) hessian_[i][j] = hessian_[j][i];
  }
  factored_.assign(hessian_, size_);
  dense::setZero(root_diagonal_, size_);
  if (!dense::conjugateBasis(factored_, size_, floors.data(), root_diagonal_.data(), basis)) return false;
  for (std::size_t i = 0; i < size_; ++i) {
    const double raised = root_diagonal_[i];
    if (raised > 0) addCurvature(i, raised);
    // A raised pivot may be the sum of two numbers that cancel; the error bound must know their size.
    root_diagonal_[i] = std::sqrt(std::abs(hessian_[i][i]) + 2 * raised);
  }
  endGroup();
  is_proved_convex_ = isUsable();
  return is_proved_convex_;
}

}  // namespace polybb
