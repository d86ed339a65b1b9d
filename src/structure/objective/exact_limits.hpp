#pragma once

#include <map>

#include "expr/graph.hpp"
#include "geometry/feasible_set.hpp"

namespace polybb {

// The ranges on the feasible set of those linear forms in `formula` whose pole or jump lies on the set's boundary, such
// as x - 0.1 for x >= 0.1. Intervals would reach across it, by rounding or for lack of the rows. They are found in
// exact arithmetic. Needs RoundUpward.
std::map<NodeId, Interval> findExactLimits(const Formula& formula, const FeasibleSet& set, Watchdog& watchdog);

}  // namespace polybb
