#include "proof/multiplier_bound.hpp"

namespace polybb {

double findPrices(const IntervalRows& rows, std::span<const Interval> multipliers, Box& prices) {
  std::ranges::fill(prices, Interval(0.0));
  double least = 0;
  for (std::size_t i = 0; i < rows.ranges.size(); ++i)
    least = addDown(least, (multipliers[i] * rows.ranges[i]).lower());
  for (const auto& [row, column, value] : rows.entries) {
    if (magnitude(multipliers[row]) != 0) prices[column] += (multipliers[row] * Packed(value)).interval();
  }
  return least;
}

double findPrices(const IntervalRows& rows, std::span<const double> multipliers, Box& prices) {
  Box usable(multipliers.begin(), multipliers.end());
  for (std::size_t i = 0; i < rows.ranges.size(); ++i) {
    if (!isBounded(usable[i]) || (usable[i] * rows.ranges[i]).lower() == -kInfinity) usable[i] = 0.0;
  }
  return findPrices(rows, usable, prices);
}

}  // namespace polybb
