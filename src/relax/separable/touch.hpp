#pragma once

#include "relax/separable/lagrangian.hpp"
#include "tuning/search.hpp"

namespace polybb {

// Guesses where the slope on a convex zone equals the price, by Newton's method within a bracket. It starts from
// `touch` if that lies in the zone, and ends when the tangent there gives away less than `tolerance`.
inline void moveTouch(const SeparableForm::Column& column, const Zone& zone, double price, double tolerance,
                      Touch& touch, Watchdog& watchdog) {
  Interval bracket = zone.span;
  if (!contains(bracket, touch.z)) touch = {midpoint(bracket), jetOfColumn(column, Interval(midpoint(bracket)))};
  for (int step = 0; step < tuning::kMostTouchSteps; ++step) {
    const double excess = roughly(touch.jet.slope) - price;
    const double loss = excess * (touch.z - (excess > 0 ? zone.span.lower() : zone.span.upper()));
    if (loss <= std::max(tolerance, tuning::kTouchTolerance * (1 + magnitude(touch.jet.value)))) break;
    bracket = excess > 0 ? between(bracket.lower(), touch.z) : between(touch.z, bracket.upper());
    const double newton = touch.z - excess / roughly(touch.jet.curvature);
    const double z = newton > bracket.lower() && newton < bracket.upper() ? newton : midpoint(bracket);
    watchdog.poll(500);
    touch = {z, jetOfColumn(column, Interval(z))};
  }
}

// If the price is beyond the zone's slopes, the end where its function less the price is least.
inline std::optional<Touch> touchAtEnd(const Zone& zone, double price) {
  if (zone.left.slope.lower() >= price) return Touch{zone.span.lower(), zone.left};
  if (zone.right.slope.upper() <= price) return Touch{zone.span.upper(), zone.right};
  return std::nullopt;
}

}  // namespace polybb
