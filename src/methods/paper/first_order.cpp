#include "methods/paper/first_order.hpp"

#include <numeric>

namespace polybb {
namespace {

// The upper end of slope * [least, most].
double largestProduct(const Interval& slope, double least, double most) {
  if (!isBounded(slope) || least == -kInfinity || most == kInfinity) return least == 0 && most == 0 ? 0 : kInfinity;
  return std::max(std::max(slope.lower() * least, slope.lower() * most),
                  std::max(slope.upper() * least, slope.upper() * most));
}

}  // namespace

double steepestRise(std::span<const Interval> gradient, std::span<const Interval> direction) {
  double rise = 0;
  for (std::size_t i = 0; i < gradient.size(); ++i) {
    rise += largestProduct(gradient[i], direction[i].lower(), direction[i].upper());
  }
  return rise;
}

double steepestRise(std::span<const Interval> gradient, std::span<const Interval> from, std::span<const Interval> to) {
  double rise = 0;
  for (std::size_t i = 0; i < gradient.size(); ++i) {
    rise += largestProduct(gradient[i], subDown(to[i].lower(), from[i].upper()), to[i].upper() - from[i].lower());
  }
  return rise;
}

std::optional<Fate> FirstOrderBounds::boundOnHull(Subset& subset, const Box& hull, Frontier& frontier) {
  const Interval range = frontier.evaluator().value(hull);
  if (isEmpty(range)) return Fate::Infeasible;
  subset.lower = std::max(subset.lower, range.lower());
  subset.upper = range.upper();
  if (isAboveIncumbent(subset, frontier)) return Fate::AboveIncumbent;
  frontier.evaluator().gradient(gradient_);
  return std::nullopt;
}

// By the mean value theorem f(x) lies in f(c) + gradient * (x - c). The upper end of that is convex in x and the lower
// end concave, so both are extreme at a corner.
Interval FirstOrderBounds::boundFromCentre(Subset& subset, const Box& centre, std::span<const Interval> corners,
                                           Frontier& frontier) {
  ++frontier.points;
  variation_ = kInfinity;
  noise_ = 0;
  const Interval value = frontier.evaluator().value(centre);
  if (isEmpty(value) || !isBounded(value)) return value;

  double rise = 0;
  double fall = 0;
  for (std::size_t first = 0; first < corners.size(); first += centre.size()) {
    const auto corner = corners.subspan(first, centre.size());
    rise = std::max(rise, steepestRise(gradient_, centre, corner));
    fall = std::max(fall, steepestRise(gradient_, corner, centre));
  }
  subset.lower = std::max(subset.lower, subDown(value.lower(), fall));
  subset.upper = std::min(subset.upper, value.upper() + rise);

  double noise = widthOf(value) + kUlp * magnitude(value);
  for (std::size_t i = 0; i < centre.size(); ++i) {
    if (isBounded(gradient_[i])) noise += kUlp * magnitude(centre[i]) * magnitude(gradient_[i]);
  }
  variation_ = std::max(rise, fall);
  noise_ = std::min(noise, kLargest / 8);
  best_possible_lower_ = std::max(subset.lower, subDown(value.lower(), steepestRise(gradient_, centre, centre)));
  return value;
}

std::vector<std::size_t> widestFirst(const Box& box) {
  std::vector<std::size_t> order(box.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return std::pair(-widthOf(box[i]), i); });
  return order;
}

}  // namespace polybb
