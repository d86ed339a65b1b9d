#pragma once

#include "numeric/interval.hpp"

// True enclosures of the elementary functions. Each takes nonempty arguments, needs RoundUpward, and encloses the
// values at those points where the function is defined; the result is empty if there is none.
namespace polybb::enclosure {

Interval pi();

inline Interval abs(const Interval& x) { return between(std::max(0.0, std::max(x.lower(), -x.upper())), magnitude(x)); }
inline Interval square(const Interval& x) {
  const Interval size = abs(x);
  return between(mulDown(size.lower(), size.lower()), size.upper() * size.upper());
}
inline Interval min(const Interval& x, const Interval& y) {
  return between(std::min(x.lower(), y.lower()), std::min(x.upper(), y.upper()));
}
inline Interval max(const Interval& x, const Interval& y) {
  return between(std::max(x.lower(), y.lower()), std::max(x.upper(), y.upper()));
}

Interval sqrt(const Interval& x);
// x^0 is 1 everywhere.
Interval integerPower(const Interval& x, int exponent);
// Defined for x > 0, and for x = 0 with y > 0.
Interval power(const Interval& x, const Interval& y);

Interval exp(const Interval& x);
Interval log(const Interval& x);
// x * log(x), defined for x > 0.
Interval xLogX(const Interval& x);

Interval sin(const Interval& x);
Interval cos(const Interval& x);
Interval tan(const Interval& x);
Interval asin(const Interval& x);
Interval acos(const Interval& x);
Interval atan(const Interval& x);
Interval atan2(const Interval& y, const Interval& x);

Interval sinh(const Interval& x);
Interval cosh(const Interval& x);
Interval tanh(const Interval& x);
Interval asinh(const Interval& x);
Interval acosh(const Interval& x);
Interval atanh(const Interval& x);

}  // namespace polybb::enclosure
