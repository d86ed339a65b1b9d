#pragma once

#include "search/frontier.hpp"

namespace polybb {

// What a few passes over the model prove, for a run that was stopped before its search had anything to show.
struct FirstLook {
  double lower = -kInfinity;  // the interval bound of the objective
  Incumbent incumbent;        // the best feasible one of the centre, two corners, the point nearest to 0, and a vertex
};

// Finds less, or nothing, in a model of millions of nodes. Needs RoundUpward.
FirstLook takeFirstLook(const Model& model);

}  // namespace polybb
