#include "proof/safe_bound.hpp"

#include "support/check.hpp"

namespace polybb {
namespace {

// `bound` holds an affine function, whose terms had the magnitudes `mass`. Each row lies in its range, so
//   function >= (its slope - sum of multiplier * row) . d + sum of min(multiplier * range),
// and the first term is least at a corner of the box.
void minimizeWithMultipliers(const Constraints& constraints, const DualGuess& guess, double mass, SafeBound& bound) {
  dense::Vector& costs = bound.reduced_costs;
  double value = bound.value;
  for (const auto& [row, multiplier] : guess.multipliers) {
    const Interval& range = constraints.ranges[row];
    dense::addMultiple(costs.data(), -multiplier, constraints.rows[row], costs.size());
    value = addDown(value, mulDown(multiplier, multiplier > 0 ? range.lower() : range.upper()));
    mass += 2 * std::abs(multiplier);  // a row's reach is below 2
  }
  for (std::size_t i = 0; i < constraints.size(); ++i) {
    const Interval& side = constraints.box[i];
    value = addDown(value, std::min(mulDown(costs[i], side.lower()), mulDown(costs[i], side.upper())));
  }
  const auto operations = static_cast<double>(constraints.size() + guess.multipliers.size() + 10);
  const double error = operations * kUlp * mass + kUnderflowOfMatrix;
  bound.value = error < kInfinity && !std::isnan(value) ? subDown(value, error) : -kInfinity;
}

}  // namespace

// A convex model lies above its tangent plane at the point p, which is constant - p'Mp / 2 + (Mp + g) . d.
//
// Cholesky's method succeeded on M, so M + E is positive semidefinite for some E whose entries are below
// (size + 4) ulp of sqrt(M_ii M_jj), which also bounds M_ij. With S the sum of sqrt(M_ii) (1 + |p_i|), both E and the
// rounding of the terms with M therefore cost a small multiple of S^2.
void proveBound(const QuadraticModel& model, const Constraints& constraints, const DualGuess& guess, SafeBound& bound,
                double weight, LinearQuantity quantity) {
  const std::size_t size = constraints.size();
  const std::size_t width = dense::padded(size);
  POLYBB_CHECK(model.isProvedConvex() && model.size() == size && guess.point.size() == width);
  dense::Vector& costs = bound.reduced_costs;
  dense::setZero(costs, size);
  dense::multiply(costs.data(), model.hessian()[0], size, guess.point.data(), width);
  bound.value = subDown(model.safeConstant(), 0.5 * dense::dot(costs.data(), guess.point.data(), width));
  dense::addMultiple(costs.data(), 1, model.gradient().data(), width);
  double spread = 0;
  for (std::size_t i = 0; i < size; ++i) spread += model.rootOfDiagonal(i) * (1 + std::abs(guess.point[i]));
  double mass = dense::sumOfMagnitudes(model.gradient().data(), width) + 2 * spread * spread;
  if (quantity.slope != nullptr) {
    dense::addMultiple(costs.data(), -weight, quantity.slope, width);
    mass += std::abs(weight) * dense::sumOfMagnitudes(quantity.slope, width);
  } else if (weight != 0) {
    costs[quantity.column] -= weight;
    mass += std::abs(weight);
  }
  minimizeWithMultipliers(constraints, guess, mass, bound);
}

// Zero would be above zero at any feasible point.
bool provesConflict(const Constraints& constraints, const DualGuess& guess, SafeBound& scratch) {
  scratch.value = 0;
  dense::setZero(scratch.reduced_costs, constraints.size());
  minimizeWithMultipliers(constraints, guess, 0, scratch);
  return scratch.value > 0;
}

Interval narrowByReducedCost(const SafeBound& bound, const Constraints& constraints, std::size_t column, double upper) {
  const Interval& side = constraints.box[column];
  const double cost = bound.reduced_costs[column];
  if (cost == 0 || bound.value == -kInfinity) return side;
  const double room = (upper - bound.value) / std::abs(cost);
  return meet(side, cost > 0 ? between(-1, side.lower() + room) : between(subDown(side.upper(), room), 1));
}

// From model - weight * quantity >= bound and model <= upper follows weight * quantity <= upper - bound.
Interval narrowByTilt(const QuadraticModel& model, const Constraints& constraints, const DualGuess& guess,
                      double weight, LinearQuantity quantity, double upper, SafeBound& scratch) {
  if (!(std::abs(weight) > 0 && std::abs(weight) < kInfinity)) return wholeLine();
  proveBound(model, constraints, guess, scratch, weight, quantity);
  const double end = (upper - scratch.value) / std::abs(weight);
  return weight > 0 ? between(-kInfinity, end) : between(-end, kInfinity);
}

}  // namespace polybb
