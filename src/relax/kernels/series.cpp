#include "relax/kernels/series.hpp"

#include "numeric/interval.hpp"
#include "structure/vertices/multi_indices.hpp"
#include "tuning/couplings.hpp"

namespace polybb {

// NOLINTNEXTLINE(misc-no-recursion): as deep as the degree.
double ExponentialSeries::multiplesOf(std::size_t degree, std::size_t last, std::size_t run, double factorials) {
  const std::size_t width = powers_.width();
  double total = 0;
  for (std::size_t j = 0; j <= last; ++j) {
    const std::size_t exponent = j == last ? run + 1 : 1;
    const double divisor = factorials * static_cast<double>(exponent);
    if (degree >= 2) total += std::abs(dense::dot(powers_[degree], columns_[j], width)) / divisor;
    if (degree + 1 == degree_) continue;
    std::transform(powers_[degree], powers_[degree] + width, columns_[j], powers_[degree + 1], std::multiplies());
    total += multiplesOf(degree + 1, j, exponent, divisor);
  }
  return total;
}

// With |slope . d| <= R, the terms after degree p are at most R^(p+1) / (p+1)! / (1 - R / (p + 2)), a geometric series.
// All parts of the coefficients add up to at most `mass`, and each passes through fewer than count + p roundings.
// An underflow grows by at most R^p <= 12^10 on its way, in at most 500 * count places.
double ExponentialSeries::tailOf(std::span<const double> sizes, const dense::Matrix& slopes, std::size_t columns,
                                 double enough) {
  static_assert(tuning::kHighestDegreeOfSeries <= 10 && tuning::kMostMonomialsOfSeries <= 500);
  degree_ = 2;
  while (degree_ < tuning::kHighestDegreeOfSeries &&
         MultiIndices::countOf(columns + 1, degree_ + 1) <= tuning::kMostMonomialsOfSeries)
    ++degree_;
  if (degree_ == 2 || columns == 0) return kInfinity;
  const auto count = static_cast<double>(sizes.size());
  const auto next = static_cast<double>(degree_ + 2);
  double tail = 1e20 * count * std::numeric_limits<double>::min();
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    const double reach = dense::sumOfMagnitudes(slopes[k], slopes.width());
    const double room = subDown(1, reach / next);
    if (!(room > 0)) return kInfinity;
    double term = std::abs(sizes[k]);
    double mass = term;
    for (std::size_t p = 1; p <= degree_ + 1; ++p) mass += term = term * reach / static_cast<double>(p);
    tail += term / room + 2 * (count + next) * kUlp * mass;
  }
  if (!(tail < enough)) return kInfinity;
  columns_.setZero(columns, sizes.size());
  powers_.setZero(degree_, sizes.size());
  std::ranges::copy(sizes, powers_[0]);
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    for (std::size_t j = 0; j < columns; ++j) columns_[j][k] = slopes[k][j];
  }
  tail += multiplesOf(0, columns - 1, 0, 1);
  return tail < enough ? tail : kInfinity;
}

}  // namespace polybb
