#pragma once

#include "search/search_method.hpp"

namespace polybb {

// What the convex path has proved on the whole feasible set. It is empty unless the objective is convex.
struct ConvexAnswer {
  double lower = -kInfinity;
  Incumbent best;
  bool is_closed = false;
  std::uint64_t points = 0;
  Statistics statistics;
  bool has_open_sides = false;  // some variable lacks a bound

  [[nodiscard]] bool hasBothBounds() const { return lower > -kInfinity && best.value < kInfinity; }
  // Hands over the point, and returns the bound.
  double giveTo(Frontier& frontier);
};

// Solves a convex model at once, without a tree. The set need not be analysed.
// Needs RoundUpward, and may throw Stopped.
ConvexAnswer solveIfConvex(const MethodInputs& inputs);
// A method that only hands the answer to the search.
std::unique_ptr<SearchMethod> makeConvex(ConvexAnswer answer);

}  // namespace polybb
