#pragma once

#include "expr/graph.hpp"
#include "geometry/feasible_set.hpp"

namespace polybb {

// A feasible segment on which the objective takes values below any bound, as one of its parts goes to zero.
struct Divergence {
  Formula vanishing;
  ExactPoint from;  // that part is not zero here, and the objective is defined,
  ExactPoint to;    // and here it is zero or has the other sign
};

// Looks for one in and around the bounded `box`. Needs RoundUpward.
std::optional<Divergence> proveDivergence(const Formula& objective, const FeasibleSet& set, const Box& box,
                                          Watchdog& watchdog);

}  // namespace polybb
