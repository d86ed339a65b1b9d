#pragma once

#include "presolve/algebra/expansion.hpp"

// Two passes over quotients. Each keeps the values and the domain on `box`, returns nothing if it changes nothing, and
// needs RoundUpward.
namespace polybb {

// Multiplies out the terms of each sum that have divisors, collects those with the same divisor, and cancels. It keeps
// the outcome only where that has fewer nonlinear steps.
std::optional<Formula> collectFractions(const Formula& source, const Box& box);

// Makes one factor of a divisor that may be zero and of the other factors that depend on the same linear form s alone,
// as in sin(s) / s. A function of one quantity can be enclosed at its 0 / 0. For that, exp(u) - exp(v) becomes
// exp(v) * (exp(u - v) - 1) if u - v is a function of s.
std::optional<Formula> groupVanishingFactors(const Formula& source, const Box& box);

}  // namespace polybb
