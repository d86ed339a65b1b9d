#pragma once

#include "expr/graph.hpp"
#include "geometry/feasible_set.hpp"

namespace polybb {

// The points start + t * direction for t >= 0.
struct Ray {
  ExactPoint start;
  ExactPoint direction;
};

// The part of the ray, from some point on, that is proved to be feasible, with the objective defined all along it and
// tending to minus infinity. Integers are whole on it wherever t is. The ray may be any guess. Needs RoundUpward.
std::optional<Ray> proveUnbounded(Ray ray, const Formula& objective, const FeasibleSet& set, Watchdog& watchdog);

// The rates at which a quantity can move for ever within the range.
Range recessionOf(const Range& range);

}  // namespace polybb
