#pragma once

#include "expr/op.hpp"
#include "numeric/interval.hpp"

namespace polybb {

// How a function behaves on an interval together with a small neighbourhood of it. Worse comes later.
enum class Regularity : std::uint8_t {
  Lipschitz,  // defined, with a bounded slope; kinks are allowed
  Edge,       // continuous up to the edge of its domain, which is here; the slope may be infinite
  Pole,       // may be unbounded or jump
};

// A function of one argument, with enclosures of it and its derivatives. All need RoundUpward.
struct Unary {
  Op op = Op::Exp;
  int power = 0;      // of IntegerPower
  Interval exponent;  // of RealPower

  // Empty if the function is defined nowhere on `x`.
  [[nodiscard]] Interval value(const Interval& x) const;
  [[nodiscard]] bool isDefinedOn(const Interval& x) const;
  [[nodiscard]] Regularity regularityOn(const Interval& x) const;

  // The derivatives at the points of `x` where the function is defined, given the nonempty `y` = value(x).
  // A kink contributes both one-sided slopes, also at an end of `x`, and an infinite second derivative.
  [[nodiscard]] Interval slope(const Interval& x, const Interval& y) const;
  [[nodiscard]] Interval curvature(const Interval& x, const Interval& y) const;
};

}  // namespace polybb
