#pragma once

#include "search/search_method.hpp"

namespace polybb {

// Solves a model with a convex objective at once, without a tree, and returns a method that only hands that answer to
// the search. Null if the objective is not proved convex, or if a search could do better than the answer found.
// The set need not be analysed. Needs RoundUpward, and may throw Stopped.
std::unique_ptr<SearchMethod> solveIfConvex(const MethodInputs& inputs);

}  // namespace polybb
