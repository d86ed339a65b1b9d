#pragma once

#include <memory>

#include "geometry/feasible_set.hpp"
#include "search/search_method.hpp"
#include "search/settings.hpp"

namespace polybb {

// What every method is made from. All of it must outlive the method.
struct MethodInputs {
  const Model& model;
  const FeasibleSet& set;  // not empty, and built with facetLimit()
  const Settings& settings;
  Watchdog& watchdog;
};

// How many facets of a hull the method would rather have than one weight for each point.
std::size_t facetLimit(Method method, const Domain& domain);

// These need RoundUpward, and may throw Stopped.
std::unique_ptr<SearchMethod> makeMethod(const MethodInputs& inputs);
std::unique_ptr<SearchMethod> makeAuto(const MethodInputs& inputs);
std::unique_ptr<SearchMethod> makePbb(const MethodInputs& inputs);
std::unique_ptr<SearchMethod> makeSbb(const MethodInputs& inputs);
std::unique_ptr<SearchMethod> makeIbblc(const MethodInputs& inputs);

}  // namespace polybb
