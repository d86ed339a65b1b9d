#pragma once

#include "search/search_method.hpp"

// Ends a run whose objective falls without limit toward a pole. The incumbent then has the value minus infinity, and
// its `x_box` holds both its point and the pole; that of a ray has no box. Needs RoundUpward.
namespace polybb {

// Looks in and around the bounded `box`. Returns whether the frontier has such an incumbent now.
bool offerFallingPole(const MethodInputs& inputs, const Box& box, Frontier& frontier);

// Nothing for any other incumbent.
std::vector<std::string> describeFallingPole(const MethodInputs& inputs, const Incumbent& incumbent);

}  // namespace polybb
