#include "model/loaded_model.hpp"

#include <cmath>

#include "expr/evaluator.hpp"
#include "expr/point_value.hpp"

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

// The exact point lies within one unit in the last place of `x`. Needs RoundUpward.
[[gnu::noinline]] Interval valueAround(const Formula& formula, const std::vector<double>& x) {
  Box around;
  for (const double coordinate : x)
    around.push_back(between(std::nextafter(coordinate, -kInfinity), std::nextafter(coordinate, kInfinity)));
  return Evaluator(transcribe(formula, x.size())).value(around);
}

// The value at `x`. If rounding has put that outside the domain, the value at its decimals, or next to it.
double valueNear(const Graph& graph, NodeId node, const std::vector<double>& x) {
  std::optional<Interval> value = valueAt(graph, node, ExactPoint(x.begin(), x.end()));
  if (!value) {
    ExactPoint decimals;
    std::ranges::transform(x, std::back_inserter(decimals), shortestDecimal);
    value = valueAt(graph, node, decimals);
  }
  if (!value) {
    const RoundUpward upward;
    value = valueAround({graph, node}, x);
  }
  return isEmpty(*value) ? 0 : midpoint(meet(*value, between(-kLargest, kLargest)));
}

}  // namespace

void LoadedModel::complete(Result& result) const {
  result.notes.insert(result.notes.end(), notes.begin(), notes.end());
  if (!objective_variable) return;
  const std::uint32_t index = objective_variable->index;
  const Interval range = rangeOfVariable(*objective_variable, result);
  if (!result.x.empty()) {
    const double value = valueNear(model.objective.graph, objective_variable->definition, result.x);
    result.x[index] = clampTo(objective_variable->declared, clampTo(range, value));
  }
  const auto fill = [&](BoundingBox& box) {
    if (box.lower.empty()) return;
    box.lower[index] = range.lower();
    box.upper[index] = range.upper();
  };
  for (BoundingBox& box : result.minimizers) fill(box);
  fill(result.stalled_at);
}

}  // namespace polybb
