#pragma once

#include "methods/convex/convex_method.hpp"

// Chooses a model's path through the solver. All of it needs RoundUpward, and may throw Stopped.
namespace polybb {

// How many facets of a hull the method would rather have than one weight for each point.
std::size_t facetLimit(Method method, const Domain& domain);

struct Plan {
  enum class Path : std::uint8_t {
    Empty,   // the linear constraints leave no point
    Convex,  // the convex path's answer is the result
    Tails,   // an unbounded set, which starts from that answer
    Tree,    // branch and bound on a bounded set, by makeMethod()
  };
  Path path = Path::Empty;
  ConvexAnswer convex{};
};

// Analyses the set unless the path needs none. Throws InputError if the method that was asked for cannot take the
// model.
Plan makePlan(const Model& model, FeasibleSet& unanalysed, const Settings& settings, Watchdog& watchdog);

// The method that the options ask for, on a bounded set that was analysed.
std::unique_ptr<SearchMethod> makeMethod(const MethodInputs& inputs);
using MethodFactory = std::function<std::unique_ptr<SearchMethod>(const MethodInputs&)>;

// Null for an empty set.
std::unique_ptr<SearchMethod> carryOut(Plan plan, const MethodInputs& inputs,
                                       const MethodFactory& for_tree = makeMethod);

// Of the passes that are part of building the set.
std::vector<RuleStatistics> countsOf(const FeasibleSet& set);

}  // namespace polybb
