#pragma once

#include "methods/tails/fits/open_fit.hpp"
#include "search/search_method.hpp"

namespace polybb {

// Divides the ranges of the nonlinear variables, out to infinity, and bounds the fit on each piece for all values of
// the linear ones. Narrows `box` and raises `lower`, as far as the points go that are not above the incumbent, and
// returns false if there is none. Offers the good points that it meets. Needs RoundUpward.
bool searchFit(OpenFit& fit, const MethodInputs& inputs, Box& box, double& lower, Frontier& frontier);

}  // namespace polybb
