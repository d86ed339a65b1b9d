#pragma once

#include <optional>
#include <span>

#include "numeric/interval.hpp"

namespace polybb {

// A term of an inequality in quantities that are not negative.
struct RoundedTerm {
  double coefficient;
  bool is_whole;
};

// Mixed-integer rounding (Nemhauser and Wolsey). Given that the sum of the terms is at least `least`, overwrites their
// coefficients, and returns a number that the new sum is at least. Nothing if `least` is too near an integer or too
// large, and the terms are then spoilt. Needs RoundUpward.
std::optional<double> roundInequality(std::span<RoundedTerm> terms, double least);

}  // namespace polybb
