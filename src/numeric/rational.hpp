#pragma once

#include <gmpxx.h>

#include <optional>
#include <string_view>
#include <vector>

#include "numeric/interval.hpp"

namespace polybb {

using Integer = mpz_class;
using Rational = mpq_class;
using ExactPoint = std::vector<Rational>;

// None of these depends on the rounding mode, but all need subnormals, as in any RoundingScope.

// The tightest interval of doubles around `x`.
Interval enclose(const Rational& x);
Box enclose(const ExactPoint& point);
double nearestDouble(const Rational& x);

// The exact value of a literal such as "-12", ".5" or "1.E-3". Nothing if the text is no such literal, or if its
// exponent lies beyond kLargestDecimalExponent.
std::optional<Rational> parseDecimal(std::string_view text);
inline constexpr int kLargestDecimalExponent = 5000;

// The shortest decimal that reads back as the finite `x`: one tenth for 0.1.
Rational shortestDecimal(double x);

// The fraction with the least denominator in [lower, upper].
Rational simplestBetween(const Rational& lower, const Rational& upper);

// The fraction with the least denominator whose nearest double is the finite `x`, or `x` if that is a whole number.
Rational simplestThatRoundsTo(double x);

// Bits in the numerator and denominator together.
std::size_t bitSize(const Rational& x);

}  // namespace polybb
