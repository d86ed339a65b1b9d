#pragma once

#include <optional>

#include "expr/graph.hpp"

namespace polybb {

// Encloses the value of `root` at an exact point, staying in rationals for as long as it can. Nothing unless the
// expression is proved to be defined there, and nothing if the rationals grow huge. Constant expressions take an
// empty point. Works in any rounding mode.
std::optional<Interval> valueAt(const Graph& graph, NodeId root, const ExactPoint& point);

// At the points that round to `x`, as far as the formula is defined there. Needs RoundUpward.
Interval valueAround(const Formula& formula, const std::vector<double>& x);

}  // namespace polybb
