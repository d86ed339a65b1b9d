#include "methods/paper/first_order.hpp"

#include <numeric>

#include "methods/paper/poles.hpp"

namespace polybb {
namespace {

// The upper end of slope * [least, most].
double largestProduct(const Interval& slope, double least, double most) {
  if (!isBounded(slope) || least == -kInfinity || most == kInfinity) return least == 0 && most == 0 ? 0 : kInfinity;
  return std::max(std::max(slope.lower() * least, slope.lower() * most),
                  std::max(slope.upper() * least, slope.upper() * most));
}

// Returns the subset's fate if it holds no minimizer.
std::optional<Fate> boundBy(const Interval& range, Subset& subset, const Frontier& frontier) {
  if (isEmpty(range)) return Fate::Infeasible;
  subset.lower = std::max(subset.lower, range.lower());
  subset.upper = range.upper();
  if (isAboveIncumbent(subset, frontier)) return Fate::AboveIncumbent;
  return std::nullopt;
}

}  // namespace

Scratch<Packed> changesFromCentre(std::span<const Interval> gradient, std::span<const Interval> centre,
                                  std::span<const Interval> corners) {
  const std::size_t n = centre.size();
  Scratch<Packed> changes(n == 0 ? 0 : corners.size() / n);
  // One variable at a time, so that the sign of its slope is looked at once.
  for (std::size_t i = 0; i < n; ++i) {
    const auto add = [&, back = -Packed(centre[i])](auto change_along) {
      std::size_t at = i;
      for (Packed& change : std::span(changes.data(), changes.size())) {
        change += change_along(Packed(corners[at]) + back);
        at += n;
      }
    };
    const double least = gradient[i].lower();
    const double most = gradient[i].upper();
    if (!isBounded(gradient[i])) {
      add([](const Packed& move) { return move.magnitude() == 0 ? Packed() : Packed(wholeLine()); });
    } else if (least < 0 && most > 0) {
      add([=](const Packed& move) { return join(move.times(least), move.times(most)); });
    } else if (least != 0 || most != 0) {
      add([slope = gradient[i]](const Packed& move) { return slope * move; });
    }
  }
  return changes;
}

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
  if (const auto fate = boundBy(frontier.evaluator().value(hull), subset, frontier)) return fate;
  frontier.evaluator().gradient(gradient_);
  // A pole leaves no slope bounded. No division would get rid of one that runs across the axes.
  if (std::ranges::any_of(std::span(gradient_).first(frontier.evaluator().tape().variable_count), isBounded)) {
    return std::nullopt;
  }
  return boundBy(rangeAcrossPoles(frontier.evaluator().tape(), hull), subset, frontier);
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

  Packed change;
  for (const Packed& to_corner : changesFromCentre(gradient_, centre, corners)) change = join(change, to_corner);
  const double rise = change.upper();
  const double fall = (-change).upper();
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
