#pragma once

#include "methods/convex/convex_method.hpp"
#include "search/search_method.hpp"

namespace polybb {

// auto, for a feasible set that is unbounded. Needs RoundUpward.
std::unique_ptr<SearchMethod> makeUnbounded(const MethodInputs& inputs, ConvexAnswer convex);

}  // namespace polybb
