#pragma once

#include "geometry/feasible_set.hpp"
#include "model/model.hpp"

namespace polybb {

// The set's box, with an end on each open side beyond which a variable serves no row and gains nothing: d >= x - y and
// d >= y - x ask for no d above the widest distance of x and y. For each feasible point, the result holds one that is
// no worse. With `keeps_ties` it holds every minimizer. Needs RoundUpward.
Box withoutDominatedSides(const Model& model, const FeasibleSet& set, bool keeps_ties, Watchdog& watchdog);

}  // namespace polybb
