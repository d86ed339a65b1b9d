#pragma once

#include <unordered_map>

#include "expr/graph.hpp"

namespace polybb {

// The first Taylor coefficients of a function of one variable: entry k is its k-th derivative over k!. It ends early
// where the derivatives are not known to exist.
template <class Number>
using Series = std::vector<Number>;

// Of each root, with up to `length` entries, where the variables have the given series.
// Intervals hold the coefficients at all points of the variables' ranges; the first is always there, and speaks of the
// points at which the root is defined. Rationals are exact, and may all be missing. Needs RoundUpward.
template <class Number>
std::vector<Series<Number>> seriesOf(const Graph& graph, std::span<const NodeId> roots,
                                     const std::vector<Series<Number>>& variables, std::size_t length);

}  // namespace polybb
