#pragma once

#include "expr/graph.hpp"

namespace polybb {

// Finds squares that were multiplied out with rounded data. Where two long sums A and B are nearly proportional, A * B
// and any near multiple of B in `total` become one square of B, and terms with tiny coefficients. The result has the
// same values, since it is exact algebra; and the same domain, since every term of A and B stays in it.
// Returns whether it found any.
bool completeSquares(Combination& total, Graph& graph);

}  // namespace polybb
