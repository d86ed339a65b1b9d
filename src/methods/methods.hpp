#pragma once

#include "methods/auto/auto_method.hpp"
#include "methods/paper/paper_methods.hpp"

namespace polybb {

// How many facets of a hull the method would rather have than one weight for each point.
std::size_t facetLimit(Method method, const Domain& domain);

// These need RoundUpward, and may throw Stopped.

// Either returns a method that has solved the model without the set's analysis, or analyses the set and returns null.
std::unique_ptr<SearchMethod> solveOrAnalyse(const Model& model, FeasibleSet& unanalysed, const Settings& settings,
                                             Watchdog& watchdog);
// For an analysed set.
std::unique_ptr<SearchMethod> makeMethod(const MethodInputs& inputs);

}  // namespace polybb
