#include "methods/advice/blame.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "expr/point_value.hpp"
#include "primal/crossover.hpp"
#include "primal/plain_descent.hpp"
#include "tuning/points.hpp"

namespace polybb {
namespace {

std::string nameOf(const NonlinearConstraint& constraint) {
  return constraint.place.empty() && constraint.subject != "this constraint" ? constraint.subject : constraint.place;
}
std::string nameOf(const LinearConstraint& row) { return row.place.empty() ? row.name : row.place; }

// Rows on one variable have become bounds, which may then cross.
std::vector<double> descendWithin(const Model& model, const FeasibleSet& set, Watchdog& watchdog) {
  Box box;
  for (const Range& range : set.bounds()) {
    const Interval side = enclose(range);
    box.push_back(isEmpty(side) ? Interval(0.5 * side.lower() + 0.5 * side.upper()) : side);
  }
  std::vector<double> x;
  return std::isnan(PlainDescent(model, set, box, watchdog).descend(x, {})) ? std::vector<double>() : x;
}

// Sets the value and the violation, and returns the names of the constraints, the most violated first.
std::vector<std::pair<double, std::string>> measure(const Model& model, NearMiss& miss, Watchdog& watchdog) {
  const ExactPoint point(miss.x.begin(), miss.x.end());
  const Graph& graph = model.guarded.graph;
  std::vector<std::pair<double, std::string>> violations;
  for (const NonlinearConstraint& constraint : model.constraints) {
    watchdog.poll(10'000);
    const Interval slack = valueAt(graph, constraint.slack, point).value_or(wholeLine());
    violations.emplace_back(constraint.is_equation ? magnitude(slack) : -slack.lower(), nameOf(constraint));
  }
  for (const LinearConstraint& row : model.domain.constraints) {
    watchdog.poll(300 * row.terms.size());
    Interval activity(0.0);
    for (const auto& [variable, coefficient] : row.terms) activity += enclose(coefficient) * miss.x[variable];
    const Range range = row.range.inner();
    if (range.lower) violations.emplace_back((enclose(*range.lower) - activity).upper(), nameOf(row));
    if (range.upper) violations.emplace_back((activity - enclose(*range.upper)).upper(), nameOf(row));
  }
  std::ranges::sort(violations, std::greater());
  miss.violation = violations.empty() ? 0 : std::max(0.0, violations.front().first);
  const Interval value = valueAt(graph, model.objective, point).value_or(wholeLine());
  miss.value = isBounded(value) ? midpoint(value) : kInfinity;
  return violations;
}

// Those on which a proof fails, and else the most violated ones.
std::vector<std::string> culpritsAt(const Model& model, const FeasibleSet& set, const NearMiss& miss,
                                    std::span<const std::pair<double, std::string>> violations, Watchdog& watchdog) {
  std::vector<std::string> names;
  const auto add = [&](const std::string& name) {
    if (names.size() <= tuning::kMostCulprits && !name.empty() && std::ranges::count(names, name) == 0)
      names.push_back(name);
  };
  const std::size_t nonlinear = model.constraints.size();
  for (const std::size_t k : Crossover(model, set, watchdog).culpritsNear(miss.x))
    add(k < nonlinear ? nameOf(model.constraints[k]) : nameOf(set.rows()[k - nonlinear]));
  for (const auto& [violation, name] : violations.first(names.empty() ? violations.size() : 0)) {
    if (violation > tuning::kShareOfCulprit * miss.violation) add(name);
  }
  if (names.size() > tuning::kMostCulprits) names.back() = "more";
  return names;
}

}  // namespace

NearMiss explainNearMiss(const Model& model, const FeasibleSet& set, const Frontier& frontier, bool may_descend,
                         Watchdog& watchdog) {
  NearMiss miss = frontier.near_miss;
  if (miss.x.empty() && may_descend && !frontier.has_sought_point) miss.x = descendWithin(model, set, watchdog);
  if (miss.x.empty() || !std::ranges::all_of(miss.x, [](double x) { return std::abs(x) < kLargest; })) return {};
  double size = 1;
  for (std::size_t i = 0; i < model.domain.variables.size(); ++i) {
    const Interval side = enclose(model.domain.variables[i].range);
    if (isEmpty(side)) return {};
    size = std::max(size, std::abs(miss.x[i] = clampTo(side, miss.x[i])));
  }
  const auto violations = measure(model, miss, watchdog);
  // A conflict that no constraint shows lies in a hull or a bound, which --relax does not widen.
  const bool is_near = miss.violation <= tuning::kMostViolationToRestore * size && miss.value < kInfinity;
  if (!is_near || (set.isEmpty() && (miss.violation == 0 || !model.domain.hulls.empty()))) return {};
  if (!set.isEmpty()) {  // an empty one has its own note
    const std::vector<std::string> names = culpritsAt(model, set, miss, violations, watchdog);
    const double relax = std::max(4 * (miss.violation + model.domain.widening), tuning::kLeastAdvisedRelaxation);
    miss.note = fmt::format(
        "the unproved point misses the constraints by at most {:.2g}{}{}; if that comes from rounded data, or from "
        "equations that repeat each other, --relax {:.0e} widens each constraint by that much, which admits this point",
        miss.violation, names.empty() ? "" : "; at fault: ", fmt::join(names, ", "), relax);
  }
  miss.x.resize(model.domain.variables.size());
  return miss;
}

}  // namespace polybb
