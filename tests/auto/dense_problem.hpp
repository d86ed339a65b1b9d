#pragma once

#include "auto/random_problem.hpp"

namespace polybb::test {

inline constexpr std::uint64_t kDenseKinds = 4;

// A dense quadratic that is hard enough for semidefinite bounds, solved by enumerating corners. By the seed it is over
// a box, has some variables inside their bounds at the minimum, has an equation, or has an inequality. It is
// written as monomials, or as products of sums.
RandomProblem denseProblem(std::uint64_t seed);

}  // namespace polybb::test
