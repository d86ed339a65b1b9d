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

}  // namespace polybb::test
