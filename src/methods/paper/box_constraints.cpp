#include "methods/paper/box_constraints.hpp"

#include <fmt/format.h>

namespace polybb {
namespace {

Interval trueLower(const Range& range) {
  if (!range.lower) return between(-kInfinity, -kInfinity);
  return join(enclose(*range.lower), enclose(Rational(*range.lower + range.lower_margin)));
}

Interval trueUpper(const Range& range) {
  if (!range.upper) return between(kInfinity, kInfinity);
  return join(enclose(*range.upper), enclose(Rational(*range.upper - range.upper_margin)));
}

Box intervalHull(const VertexList& list, Watchdog& watchdog) {
  Box hull = enclose(list.points.front());
  for (const ExactPoint& point : list.points) {
    watchdog.poll(200 * point.size());
    for (std::size_t i = 0; i < point.size(); ++i) hull[i] = join(hull[i], enclose(point[i]));
  }
  return hull;
}

}  // namespace

BoxConstraints::BoxConstraints(const Domain& domain, const FeasibleSet& set, Watchdog& watchdog)
    : set_(set), outer_box_(set.box()) {
  for (const VertexList& list : domain.hulls) {
    const Box hull = intervalHull(list, watchdog);
    for (std::size_t i = 0; i < hull.size(); ++i) outer_box_[i] = meet(outer_box_[i], hull[i]);
  }
  for (const Range& range : set.bounds()) {
    floors_.push_back(trueLower(range));
    ceilings_.push_back(trueUpper(range));
  }
  for (const LinearConstraint& row : set.rows()) {
    watchdog.poll(1000 * row.terms.size());
    // Scaled so that the largest coefficient is 1, which makes slacks comparable.
    Rational scale = 0;
    for (const auto& term : row.terms) scale = std::max(scale, Rational(abs(term.coefficient)));
    const auto add = [&](const Rational& factor, const Rational& bound, const Rational& margin) {
      Inequality& inequality = rows_.emplace_back();
      for (const auto& term : row.terms) {
        inequality.terms.emplace_back(term.variable, enclose(Rational(term.coefficient * factor)));
      }
      inequality.bound = join(enclose(Rational(bound * factor)), enclose(Rational(bound * factor - margin / scale)));
    };
    if (row.range.upper) add(1 / scale, *row.range.upper, row.range.upper_margin);
    if (row.range.lower) add(-1 / scale, *row.range.lower, row.range.lower_margin);
  }
}

Interval BoxConstraints::Inequality::slack(const Box& box) const {
  Interval sum = -bound;
  for (const auto& [variable, coefficient] : terms) sum += coefficient * box[variable];
  return sum;
}

BoxClass BoxConstraints::classify(const Box& box) const {
  BoxClass result = BoxClass::Feasible;
  for (const Inequality& row : rows_) {
    const Interval slack = row.slack(box);
    if (slack.lower() > 0) return BoxClass::Infeasible;
    if (slack.upper() > 0) result = BoxClass::Undetermined;
  }
  return result;
}

// If the objective falls along an axis, and no row that may be tight in the box blocks that way, then only the
// variable's own bound can stop the move, so every minimizer in the box lies on it.
std::optional<Box> BoxConstraints::reduce(const Box& box, const Box& gradient, Box& direction) const {
  std::vector<double> downhill(box.size());
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (isBounded(gradient[i]) && !contains(gradient[i], 0.0)) downhill[i] = gradient[i].lower() > 0 ? -1 : 1;
  }
  for (const Inequality& row : rows_) {
    if (row.slack(box).upper() < 0) continue;
    for (const auto& [variable, coefficient] : row.terms) {
      if ((coefficient * downhill[variable]).upper() > 0) downhill[variable] = 0;
    }
  }
  direction.assign(downhill.begin(), downhill.end());
  Box part = box;
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (downhill[i] != 0) part[i] = meet(box[i], downhill[i] < 0 ? floors_[i] : ceilings_[i]);
    if (isEmpty(part[i])) return std::nullopt;
  }
  return part;
}

std::optional<ExactPoint> BoxConstraints::feasibleMidpoint(const Box& box) const {
  ExactPoint point(box.size());
  for (std::size_t i = 0; i < box.size(); ++i) {
    const Range& range = set_.bounds()[i];
    point[i] = midpoint(box[i]);
    if (range.lower) point[i] = std::max(point[i], Rational(*range.lower + range.lower_margin));
    if (range.upper) point[i] = std::min(point[i], Rational(*range.upper - range.upper_margin));
  }
  if (!set_.contains(point)) return std::nullopt;
  return point;
}

std::string BoxConstraints::label(const Box& point) const {
  const BoxClass found = classify(point);
  double distance = kInfinity;
  for (const Inequality& row : rows_) {
    const Interval slack = row.slack(point);
    if (found == BoxClass::Feasible) {
      distance = std::min(distance, -slack.upper());
    } else if (found == BoxClass::Undetermined && slack.upper() > 0) {
      distance = std::min(distance, magnitude(slack));
    } else if (slack.lower() > 0) {
      distance = slack.lower();
      break;
    }
  }
  const char letter = std::string_view("FUI")[static_cast<std::size_t>(found)];
  if (distance == kInfinity) return {letter};
  if (distance == 0) return fmt::format("{}0", letter);
  return fmt::format("{}e{}", letter, static_cast<int>(std::floor(std::log10(distance))));
}

}  // namespace polybb
