#include "proof/rounding_cut.hpp"

#include "tuning/linear.hpp"

namespace polybb {

// Let least >= k + f, for an integer k and 0 < f < 1. If n is whole, s >= 0 and n + s >= k + f, then f n + s >= f (k +
// 1): that is plain for n > k, and otherwise s >= k - n + f >= f (k - n + 1). A whole term with the coefficient j + g
// goes into n as j + 1 if g >= f, and otherwise as j, with g going into s. A continuous term goes into s, or is left
// out if it is not positive. No quantity is negative, so rounding a coefficient up only weakens the result.
std::optional<double> roundInequality(std::span<RoundedTerm> terms, double least) {
  const double whole = std::floor(least);
  const double fraction = subDown(least, whole);
  if (!(fraction > tuning::kLeastFraction && fraction < 1 - tuning::kLeastFraction)) return std::nullopt;
  for (auto& [coefficient, is_whole] : terms) {
    if (!(std::abs(coefficient) < kLargest)) return std::nullopt;
    const double floor = std::floor(coefficient);
    coefficient = is_whole ? fraction * floor + std::min(fraction, coefficient - floor) : std::max(coefficient, 0.0);
  }
  return mulDown(fraction, whole + 1);  // the sum is exact, since a number with a fraction is below 2^52
}

}  // namespace polybb
