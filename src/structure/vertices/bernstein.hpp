#pragma once

#include "expr/tape.hpp"
#include "geometry/simplex/first_simplex.hpp"
#include "structure/vertices/multi_indices.hpp"

// Polynomials on a simplex. With the weights w of its vertices, one is the sum of coefficient * multinomial * monomial
// in w, which is a mean of the coefficients. All of it needs RoundUpward.
namespace polybb {

struct Coefficients {
  std::vector<double> values;
  double error = 0;    // of each, at most
  double largest = 0;  // at least the magnitude of each

  [[nodiscard]] Interval operator[](std::size_t k) const {
    return between(subDown(values[k], error), values[k] + error);
  }
  // Becomes the same polynomial on the simplex after the step. There were `vertices` before it.
  void take(const Simplex::Step& step, std::size_t vertices, const MultiIndices& indices);
};

// Wherever the objective is defined on the first simplex, it is numerator / denominator, and the latter is positive.
struct BernsteinForm {
  MultiIndices indices;
  Coefficients numerator;
  Coefficients denominator;  // without values if it is 1
  double density;            // the share of the monomials that the numerator has before its degrees are made equal

  // Nothing if the objective is no such quotient, or a large one.
  static std::optional<BernsteinForm> of(const Tape& objective, const FirstSimplex& simplex, Watchdog& watchdog);
};

}  // namespace polybb
