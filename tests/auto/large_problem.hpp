#pragma once

#include "auto/random_problem.hpp"

namespace polybb::test {

// Both have 25 to 60 variables, degenerate rows, and a planted minimizer: the objective is a sum of terms that are zero
// there and never negative on the feasible set, though few of them are so off it.

// Convex, with singular quadratics, logarithms, exponentials and entropies of linear forms, and often without bounds.
RandomProblem convexProblem(std::uint64_t seed);

// Concave, wavy and kinked functions, products and ratios of variables and a few linear forms, on a bounded set.
RandomProblem sparseNonconvexProblem(std::uint64_t seed);

}  // namespace polybb::test
