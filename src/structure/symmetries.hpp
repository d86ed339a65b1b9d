#pragma once

#include "geometry/feasible_set.hpp"
#include "model/model.hpp"

namespace polybb {

// Whether the formula is undefined at zero, and has the same domain and value at t * x as at x, for all t > 0.
bool ignoresScale(const Formula& objective);

// Each returns a part of the set's box that has all the values of the whole, if moving a point changes nothing:
// along some line, as in f(x - y); or by a positive factor, as in x / y.
std::optional<Box> sliceAcrossShifts(const Model& model, const FeasibleSet& set, Watchdog& watchdog);
std::optional<Box> sliceAcrossScalings(const Model& model, const FeasibleSet& set);

}  // namespace polybb
