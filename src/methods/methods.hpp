#pragma once

#include "methods/auto/auto_method.hpp"
#include "methods/paper/paper_methods.hpp"

namespace polybb {

// How many facets of a hull the method would rather have than one weight for each point.
std::size_t facetLimit(Method method, const Domain& domain);

// Needs RoundUpward, and may throw Stopped.
std::unique_ptr<SearchMethod> makeMethod(const MethodInputs& inputs);

}  // namespace polybb
