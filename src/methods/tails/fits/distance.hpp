#pragma once

#include <optional>

#include "numeric/interval.hpp"

namespace polybb {

// A vector that depends on a number d. At each d, it is the sum of terms[k] * d^k for some vectors in these boxes.
using TaylorVector = std::vector<Box>;

// The least of |offset + the sum of a[j] * column j|^2 over all numbers a, and all d in a range.
struct SpanDistance {
  double lower = 0;
  // A guess at the best numbers, and their value, in the middle of the range.
  std::vector<double> best{};
  double value = kInfinity;
  // Holds all numbers whose value is at most the cutoff.
  Box ranges{};
};

// The offset comes last. Nothing unless the columns are proved independent. Needs RoundUpward.
std::optional<SpanDistance> distanceFromSpan(std::vector<TaylorVector> vectors, const Interval& d, double cutoff);

}  // namespace polybb
