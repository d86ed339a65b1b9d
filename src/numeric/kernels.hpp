#pragma once

#include "numeric/interval.hpp"

// Enclosures of elementary functions at single points, under RoundUpward. The library's own functions promise no
// error bound in a directed rounding mode, and MPFR is too slow for the common ones (see bench/arithmetic.cpp).
namespace polybb::kernel {

Interval exp(double x);
// For x > 0.
Interval log(double x);
// sin(x + quarter_turns * pi / 2) for a finite x and 0 or 1 quarter turns.
Interval shiftedSin(double x, int quarter_turns);
Interval atan(double x);

// The tightest enclosures, by MPFR.
enum class Rare { Sin, Cos, Asin, Acos, Sinh, Tanh, Asinh, Acosh, Atanh, Erf, LogGamma, Digamma };
Interval byMpfr(Rare function, double x);

}  // namespace polybb::kernel
