#pragma once

#include <string>

#include "polybb/options.hpp"
#include "polybb/result.hpp"

// Decimal digits that keep a bound a bound. An infinite value prints as "inf" or "-inf".
namespace polybb {

enum class BoundSide { Lower, Upper };

// The shortest digits that read back as `x`.
std::string nearestDigits(double x);

// `x` rounded outward to `digits` significant digits, or to more if that would move it by more than `slack`.
std::string outwardDigits(double x, BoundSide side, int digits, double slack = std::numeric_limits<double>::infinity());

// Digits that lie outward of `x` by at most `slack`, and that read back as `x` itself.
std::string faithfulOutwardDigits(double x, BoundSide side, double slack = std::numeric_limits<double>::infinity());

// How far each of a result's bounds may move in print. It keeps an optimal result within the requested gap.
double printingSlack(const Result& result, const Options& options);

}  // namespace polybb
