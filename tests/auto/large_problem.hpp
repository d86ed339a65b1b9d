#pragma once

#include "auto/random_problem.hpp"

namespace polybb::test {

// The first three have degenerate rows, and a planted minimizer: the objective is a sum of terms that are zero
// there and never negative on the feasible set, though few of them are so off it.

// Convex, with singular quadratics, logarithms, exponentials and entropies of linear forms, and often without bounds.
RandomProblem convexProblem(std::uint64_t seed);

// Concave, wavy and kinked functions, products and ratios of variables and a few linear forms, on a bounded set.
RandomProblem sparseNonconvexProblem(std::uint64_t seed);

// Functions of sums of squares, in over 150 variables.
RandomProblem nestedProblem(std::uint64_t seed);

// These have no known minimum: quotients of long forms with denominators of either sign, and a fit with three linear
// and two other parameters.
std::string ratiosModel(std::uint64_t seed);
std::string fitModel(std::uint64_t seed);

}  // namespace polybb::test
