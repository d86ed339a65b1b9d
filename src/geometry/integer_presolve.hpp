// Restates bounds and rows so that they keep their whole points, and lose others. Needs RoundUpward.
#pragma once

#include "geometry/feasible_set.hpp"

namespace polybb {

// Narrows `box` by the rows, and by trying both values of each integer that has two. It loses no point of the box that
// meets the rows and is whole where the set asks for that. Returns false if there is none.
bool probe(const FeasibleSet& set, Box& box, Watchdog& watchdog);

// Shrinks each coefficient of an integer that is so large that one step from its worst end makes the row redundant:
// x <= 1000 b with x <= 5 becomes x <= 5 b. Returns how many it changed. The set must have no margins.
std::size_t tightenCoefficients(LinearConstraint& row, const FeasibleSet& set);

}  // namespace polybb
