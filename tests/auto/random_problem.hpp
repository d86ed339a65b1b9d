#pragma once

#include <string>

#include "numeric/rational.hpp"

namespace polybb::test {

// A small model whose minimum is known exactly. Its feasible set is often degenerate or of lower dimension, and its
// variables are sometimes badly scaled.
struct RandomProblem {
  std::string text;
  Rational minimum;
  std::vector<ExactPoint> minimizers;  // some of the global ones
};

// By the seed: a quadratic, solved by enumerating faces; a multilinear function, solved by enumerating corners; or a
// sum of kinked, wavy and singular terms around a planted minimizer.
RandomProblem randomProblem(std::uint64_t seed);

// A quadratic over a simplex, whose minimum is 1 over the size of a random graph's largest stable set (Motzkin and
// Straus, 1965). It takes hundreds of subsets.
RandomProblem stableSetProblem(std::uint64_t seed);

// A sum of parts in two variables each, with several local minimizers in each part.
RandomProblem separableProblem(std::uint64_t seed);

}  // namespace polybb::test
