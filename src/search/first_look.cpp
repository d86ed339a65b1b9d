#include "search/first_look.hpp"

#include <algorithm>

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

enum class Spot : std::uint8_t { NearZero, Centre, LowerCorner, UpperCorner };

void moveTo(Spot spot, const Range& range, Rational& x) {
  x = 0;
  if (range.lower && (x < *range.lower || spot == Spot::LowerCorner)) x = *range.lower;
  if (range.upper && (x > *range.upper || spot == Spot::UpperCorner)) x = *range.upper;
  if (range.lower && range.upper && spot == Spot::Centre) x = (*range.lower + *range.upper) / 2;
}

}  // namespace

// An empty value is left for a search to explain.
FirstLook takeFirstLook(const Model& model) {
  const Domain& domain = model.domain;
  // The run is overdue already, so it makes only the passes that fit in a second. The tape counts for two.
  constexpr std::size_t kMostVisitsToNodes = 6'000'000;
  auto passes_left = static_cast<std::ptrdiff_t>(kMostVisitsToNodes / model.guarded.graph.size()) - 3;
  if (passes_left < 0) return {};
  const Box box = declaredBox(domain);
  if (std::ranges::any_of(box, isEmpty)) return {};
  Frontier frontier(model, {}, false);
  const Interval value = frontier.evaluator().value(box);
  if (!domain.hulls.empty() && passes_left > 0) frontier.offer(domain.hulls.front().points.front(), true);
  ExactPoint point(box.size());
  for (const Spot spot : {Spot::Centre, Spot::NearZero, Spot::LowerCorner, Spot::UpperCorner}) {
    if (!domain.hulls.empty() || passes_left-- <= 0) break;
    for (std::size_t i = 0; i < point.size(); ++i) moveTo(spot, domain.safeRangeOf(i), point[i]);
    frontier.offer(point, true);
  }
  return {isEmpty(value) ? -kInfinity : value.lower(), frontier.incumbent()};
}

}  // namespace polybb
