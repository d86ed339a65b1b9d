#include "model/loaded_model.hpp"

#include <cmath>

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

}  // namespace

void LoadedModel::complete(Result& result) const {
  result.notes.insert(result.notes.end(), notes.begin(), notes.end());
  if (!objective_variable) return;
  const std::uint32_t index = objective_variable->index;
  if (!result.x.empty()) {
    const double value = model.maximize ? result.lower_bound : result.upper_bound;
    result.x[index] = std::isfinite(value) ? nearestDouble(variableAt(*objective_variable, value)) : value;
  }
  const Interval range = rangeOfVariable(*objective_variable, result);
  const auto fill = [&](BoundingBox& box) {
    if (box.lower.empty()) return;
    box.lower[index] = range.lower();
    box.upper[index] = range.upper();
  };
  for (BoundingBox& box : result.minimizers) fill(box);
  fill(result.stalled_at);
}

}  // namespace polybb
