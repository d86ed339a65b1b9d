#pragma once

#include "numeric/interval.hpp"

// Enclosures of special functions, on the terms of elementary.hpp.
namespace polybb::enclosure {

Interval erf(const Interval& x);

// Whether `x` holds 0 or a negative integer.
bool hasPoleOfGamma(const Interval& x);
// ln|gamma(x)|, as C's lgamma, and its two derivatives.
Interval logGamma(const Interval& x);
Interval digamma(const Interval& x);
Interval trigamma(const Interval& x);

// A derivative, up to the second, of sin(x)/x, which is 1 at 0.
template <int Order>
Interval sinc(const Interval& x);

}  // namespace polybb::enclosure
