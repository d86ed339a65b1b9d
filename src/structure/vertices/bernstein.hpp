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

// Wherever the objective is defined on a simplex, it is P / Q, and Q is positive.
struct BernsteinQuotient {
  Coefficients top;
  Coefficients bottom;  // without values if it is 1

  [[nodiscard]] bool isPolynomial() const { return bottom.values.empty(); }
  [[nodiscard]] Interval denominator(std::size_t k) const { return isPolynomial() ? 1.0 : bottom[k]; }
  // Of P - level * Q.
  [[nodiscard]] Interval excess(std::size_t k, const Interval& level) const {
    return top[k] - (isPolynomial() ? level : level * bottom[k]);
  }
};

struct BernsteinForm {
  MultiIndices indices;
  BernsteinQuotient quotient;  // on the first simplex
  double density;              // the share of the monomials that the numerator has before its degrees are made equal

  // Nothing if the objective is no such quotient, or a large one.
  static std::optional<BernsteinForm> of(const Tape& objective, const FirstSimplex& simplex, Watchdog& watchdog);
};

}  // namespace polybb
