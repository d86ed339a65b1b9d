#include "presolve/loaded_model.hpp"

#include <cmath>

#include "expr/point_value.hpp"
#include "support/statistics.hpp"

namespace polybb {
namespace {

Rational variableAt(const ObjectiveVariable& variable, double objective) {
  return (Rational(objective) - variable.constant) / variable.factor;
}

// The values of the variable for which the objective lies within the result's bounds.
Interval rangeOfVariable(const ObjectiveVariable& variable, const Result& result) {
  const auto at = [&](double objective) {
    if (std::isfinite(objective)) return enclose(variableAt(variable, objective));
    const double infinity = variable.factor > 0 ? objective : -objective;
    return between(infinity, infinity);
  };
  return join(at(result.lower_bound), at(result.upper_bound));
}

// Only the doubles of the proved point are known. That point is mostly those doubles, or has short fractions such as
// bounds in their place, and its value is nearer to `bound`, which was proved there.
double valueNear(const Graph& graph, const ObjectiveVariable& variable, const std::vector<double>& x, double bound) {
  const NodeId node = variable.definition;
  ExactPoint fractions;
  for (const double coordinate : x) {
    const Rational simplest = simplestThatRoundsTo(coordinate);
    fractions.push_back(bitSize(simplest) < bitSize(Rational(coordinate)) ? simplest : Rational(coordinate));
  }
  const auto middle_of = [&](const Interval& value) {
    const Interval finite = meet(value, between(-kLargest, kLargest));
    // After an overflow, the middle may be far on the infeasible side. The side of the bound is the feasible one.
    const bool is_narrow = isBounded(value) && widthOf(value) <= 0x1p-20 * (1 + magnitude(value));
    return clampTo(variable.declared, is_narrow ? midpoint(value) : clampTo(finite, bound));
  };
  std::optional<double> best;
  for (const ExactPoint& point : {ExactPoint(x.begin(), x.end()), fractions}) {
    const std::optional<Interval> value = valueAt(graph, node, point);
    if (value && (!best || std::abs(middle_of(*value) - bound) < std::abs(*best - bound))) best = middle_of(*value);
  }
  if (best) return *best;
  const RoundUpward upward;
  const Interval around = valueAround({graph, node}, x);
  return isEmpty(around) ? bound : middle_of(around);
}

}  // namespace

void LoadedModel::complete(Result& result) const {
  completePoints(result);
  if (result.x.empty() || result.status == Status::Unbounded) return;
  if (auto multipliers = estimateMultipliers(model, written, result)) {
    result.multipliers = std::move(*multipliers);
  } else {
    result.notes.emplace_back("the multipliers are left out, since they would take too long");
  }
}

void LoadedModel::completePoints(Result& result) const {
  result.notes.insert(result.notes.end(), notes.begin(), notes.end());
  if (!result.statistics.rules.empty()) addUp(result.statistics.rules, counts);
  if (!objective_variable) return;
  const std::uint32_t index = objective_variable->index;
  const Interval range = rangeOfVariable(*objective_variable, result);
  if (!result.x.empty()) {
    const double bound = model.maximize == (objective_variable->factor > 0) ? range.lower() : range.upper();
    const double value = valueNear(model.guarded.graph, *objective_variable, result.x, bound);
    result.x[index] = clampTo(objective_variable->declared, clampTo(range, value));
  }
  if (UnprovedPoint& unproved = result.unproved_point; !unproved.x.empty())
    unproved.x[index] =
        clampTo(objective_variable->declared, nearestDouble(variableAt(*objective_variable, unproved.value)));
  const auto fill = [&](BoundingBox& box) {
    if (box.lower.empty()) return;
    box.lower[index] = range.lower();
    box.upper[index] = range.upper();
  };
  for (BoundingBox& box : result.minimizers) fill(box);
  fill(result.stalled_at);
  fill(result.x_box);
}

}  // namespace polybb
