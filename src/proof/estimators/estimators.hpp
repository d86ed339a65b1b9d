#pragma once

#include "numeric/interval.hpp"

// Simple functions that bound a function of one argument on an interval.
namespace polybb {

// The function lies within slope * (u - centre) + offset.
struct LinearEnclosure {
  double centre = 0;
  double slope = 0;
  Interval offset;
};

// value + slope * (u - centre) + curvature * (u - centre)^2
struct Parabola {
  double centre = 0;
  double value = 0;
  double slope = 0;
  double curvature = 0;

  [[nodiscard]] double near(double u) const { return value + (u - centre) * (slope + (u - centre) * curvature); }
};

// height - curvature * (u - centre)^2, with a positive curvature.
struct ConcaveTerm {
  double centre = 0;
  double height = 0;
  double curvature = 0;

  // At most curvature * (u - lower) * (upper - u) on `range`: the difference is linear, and this fits both ends.
  static ConcaveTerm over(const Interval& range, double curvature) {
    const double centre = midpoint(range);
    const double radius = std::min(subDown(centre, range.lower()), subDown(range.upper(), centre));
    return {centre, mulDown(curvature, mulDown(radius, radius)), curvature};
  }
};

// Both `convex` and, if its height is positive, `convex` + `concave` lie below the function.
struct CurveEstimator {
  Parabola convex;
  ConcaveTerm concave;
  // About how far the function can be above `convex`. No proof depends on it.
  double worst_gap = 0;
  // Whether the gap at any one point would vanish if `convex` touched there.
  bool is_tangent = false;
};

}  // namespace polybb
