#include "search/first_look.hpp"

#include <algorithm>

#include "numeric/rational_sum.hpp"

namespace polybb {
namespace {

// Holds the feasible set, since a hull lies in the box around its points.
Box declaredBox(const Domain& domain) {
  Box box;
  for (const VariableInfo& variable : domain.variables) box.push_back(enclose(variable.range));
  for (const VertexList& hull : domain.hulls) {
    for (std::size_t i = 0; i < box.size(); ++i) {
      Interval side = enclose(hull.points.front()[i]);
      for (const ExactPoint& point : hull.points) side = join(side, enclose(point[i]));
      box[i] = meet(box[i], side);
    }
  }
  return box;
}

// With the margins taken off. Any side that was not declared may get the default bound, so all keep to it.
std::vector<Range> innerRanges(const Domain& domain) {
  std::vector<Range> ranges;
  ranges.reserve(domain.variables.size());
  for (const VariableInfo& variable : domain.variables) {
    Range& range = ranges.emplace_back(variable.range.inner());
    if (domain.default_bound > 0 && !range.lower) range.lower = -domain.default_bound;
    if (domain.default_bound > 0 && !range.upper) range.upper = domain.default_bound;
  }
  return ranges;
}

enum class Spot : std::uint8_t { NearZero, Centre, LowerCorner, UpperCorner };

void moveTo(Spot spot, const Range& range, Rational& x) {
  x = 0;
  if (range.lower && (x < *range.lower || spot == Spot::LowerCorner)) x = *range.lower;
  if (range.upper && (x > *range.upper || spot == Spot::UpperCorner)) x = *range.upper;
  if (range.lower && range.upper && spot == Spot::Centre) x = (*range.lower + *range.upper) / 2;
}

bool meetsRangesAndRows(const ExactPoint& point, std::span<const Range> ranges, const Domain& domain) {
  if (!std::ranges::equal(ranges, point, &Range::holds)) return false;
  return std::ranges::all_of(domain.constraints, [&](const LinearConstraint& row) {
    RationalSum value;
    for (const auto& [variable, coefficient] : row.terms) {
      if (point[variable] != 0) value += coefficient * point[variable];
    }
    return row.range.inner().holds(std::move(value).total());
  });
}

}  // namespace

// The objective is defined only where the nonlinear constraints hold, so a point at which it is proved to be defined
// meets them. An empty value is left for a search to explain.
FirstLook takeFirstLook(const Model& model) {
  const Domain& domain = model.domain;
  // The run is overdue already, so it makes only the passes that fit in a second. The tape counts for two.
  constexpr std::size_t kMostVisitsToNodes = 6'000'000;
  auto passes_left = static_cast<std::ptrdiff_t>(kMostVisitsToNodes / model.objective.graph.size()) - 3;
  if (passes_left < 0) return {};
  const Box box = declaredBox(domain);
  if (std::ranges::any_of(box, isEmpty)) return {};
  Evaluator evaluator(transcribe(model.objective, box.size()));
  FirstLook look;
  if (const Interval value = evaluator.value(box); !isEmpty(value) && value.lower() < kInfinity) {
    look.lower = value.lower();
  }
  const std::vector<Range> ranges = innerRanges(domain);
  const auto offer = [&](const ExactPoint& point) {
    if (passes_left-- <= 0) return;
    const Box around = enclose(point);
    const Interval value = evaluator.value(around);
    if (!evaluator.isDefined() || !(value.upper() < look.incumbent.value) || !std::ranges::all_of(around, isBounded) ||
        !meetsRangesAndRows(point, ranges, domain)) {
      return;
    }
    look.incumbent = {value.upper(), {}};
    for (const Rational& coordinate : point) look.incumbent.x.push_back(nearestDouble(coordinate));
  };
  if (domain.hulls.size() == 1) offer(domain.hulls.front().points.front());
  if (!domain.hulls.empty()) return look;
  ExactPoint point(box.size());
  for (const Spot spot : {Spot::Centre, Spot::NearZero, Spot::LowerCorner, Spot::UpperCorner}) {
    for (std::size_t i = 0; i < point.size(); ++i) moveTo(spot, ranges[i], point[i]);
    offer(point);
  }
  return look;
}

}  // namespace polybb
