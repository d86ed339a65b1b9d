#pragma once

#include <span>

#include "numeric/dense.hpp"

namespace polybb {

// Taylor's series of the sum of size * exp(slope . d) on [-1, 1]^columns. The sizes of a fitted model are large and of
// both signs, so each coefficient is far smaller than its parts. Needs RoundUpward.
class ExponentialSeries {
 public:
  // At least the magnitude of all that comes after degree two. Infinite if that would be `enough` or more, or if there
  // are too many columns. `slopes` has a row for each size.
  double tailOf(std::span<const double> sizes, const dense::Matrix& slopes, std::size_t columns, double enough);

 private:
  // The sum of the magnitudes of the coefficients of a monomial's multiples by columns up to its last, which it has
  // `run` times. Row `degree` of powers_ holds size * slope^monomial, and `factorials` is the product of its
  // exponents'.
  double multiplesOf(std::size_t degree, std::size_t last, std::size_t run, double factorials);

  std::size_t degree_ = 0;
  dense::Matrix columns_;  // the slopes, transposed
  dense::Matrix powers_;
};

}  // namespace polybb
