#include "search/start.hpp"

#include <fmt/core.h>

#include "geometry/exact_simplex.hpp"
#include "polybb/error.hpp"

namespace polybb {
namespace {

// A double may stand for a decimal that was typed, for itself, or for a fraction such as 1/3 in an earlier result.
std::vector<ExactPoint> exactReadingsOf(std::span<const double> start, const Domain& domain) {
  using Reading = Rational (*)(double);
  std::vector<ExactPoint> points;
  for (const Reading read : {shortestDecimal, +[](double x) { return Rational(x); }, simplestThatRoundsTo}) {
    ExactPoint point;
    for (std::size_t i = 0; i < start.size(); ++i) {
      Rational& x = point.emplace_back(std::isnan(start[i]) ? Rational(0) : read(start[i]));
      const Range range = domain.variables[i].range.inner();
      if (range.lower && x < *range.lower) x = *range.lower;
      if (range.upper && x > *range.upper) x = *range.upper;
    }
    if (std::ranges::find(points, point) == points.end()) points.push_back(std::move(point));
  }
  return points;
}

std::vector<double> completedIn(const Box& box, std::span<const double> start) {
  std::vector<double> x(box.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    const bool is_given = i < start.size() && !std::isnan(start[i]);
    x[i] = clampTo(box[i], is_given ? start[i] : isBounded(box[i]) ? midpoint(box[i]) : 0);
  }
  return x;
}

}  // namespace

std::span<const double> startOf(const Model& model, const Options& options) {
  const std::vector<double>& start = options.start.empty() ? model.start : options.start;
  if (!start.empty() && start.size() != model.domain.variables.size()) {
    throw InputError("", fmt::format("the start has {} entries, but the problem has {} variables", start.size(),
                                     model.domain.variables.size()));
  }
  return std::ranges::all_of(start, [](double x) { return std::isnan(x); }) ? std::span<const double>() : start;
}

Incumbent startAsItIs(const Model& model, const Options& options) {
  const std::span<const double> start = startOf(model, options);
  if (start.empty()) return {};
  Frontier frontier(model, Gap::askedBy(options), false);
  for (const ExactPoint& point : exactReadingsOf(start, model.domain)) {
    if (model.domain.plainlyHolds(point)) frontier.offer(point);
  }
  return frontier.incumbent();
}

void tryStart(const MethodInputs& inputs, SearchMethod& method, Frontier& frontier) {
  const Domain& domain = inputs.model.domain;
  const std::span<const double> start = startOf(inputs.model, inputs.settings.options);
  if (start.empty()) return;
  std::vector<double> x = completedIn(inputs.set.box(), start);
  // Only the set can tell whether a hull, or the default bound, lets the start be feasible as it is.
  if (!domain.hulls.empty() || domain.default_bound > 0) {
    for (ExactPoint& reading : exactReadingsOf(std::span(x).first(start.size()), domain)) {
      const std::optional<ExactPoint> point = inputs.set.variableCount() == start.size()
                                                  ? std::move(reading)
                                                  : withWeights(inputs.set, std::move(reading), inputs.watchdog);
      if (point && frontier.offer(*point)) x = frontier.incumbent().x;
    }
  }
  ++frontier.points;
  if (method.startFrom(x, frontier)) return;
  if (const std::optional<ExactPoint> point = inputs.set.pointNear(x, inputs.watchdog)) frontier.offer(*point);
}

std::optional<ExactPoint> withWeights(const FeasibleSet& set, ExactPoint point, Watchdog& watchdog) {
  if (set.isEmpty()) return std::nullopt;
  std::vector<Range> bounds = set.bounds();
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (!bounds[i].holds(point[i])) return std::nullopt;
    bounds[i] = {point[i], point[i], 0, 0};
  }
  point.resize(bounds.size());
  ExactSimplex simplex(bounds, set.rows(), point, false, watchdog);
  return simplex.makeFeasible() ? std::optional(simplex.point()) : std::nullopt;
}

}  // namespace polybb
