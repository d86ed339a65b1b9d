#pragma once

#include "search/search_method.hpp"

namespace polybb {

struct ConvexAnswer {
  // It only hands the answer to the search. Null unless the objective is proved convex, with a point and a bound.
  std::unique_ptr<SearchMethod> method;
  bool is_closed = false;
};

// Solves a model with a convex objective at once, without a tree. The set need not be analysed.
// Needs RoundUpward, and may throw Stopped.
ConvexAnswer solveIfConvex(const MethodInputs& inputs);

}  // namespace polybb
