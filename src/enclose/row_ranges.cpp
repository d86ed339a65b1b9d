#include "enclose/row_ranges.hpp"

#include <span>

#include <utility>
#include "tuning/couplings.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

// Of places with weights: the one at which the weights, summed from the left, reach `wanted`. Overwrites them.
double weightedQuantile(std::span<std::pair<double, double>> points, double wanted) {
  while (points.size() > 1) {
    const double pivot = points[points.size() / 2].first;
    double below = 0;
    double at = 0;
    for (const auto& [place, weight] : points) {
      below += place < pivot ? weight : 0;
      at += place == pivot ? weight : 0;
    }
    const bool is_lower = wanted < below;
    if (!is_lower && wanted <= below + at) return pivot;
    if (!is_lower) wanted -= below + at;
    std::size_t kept = 0;
    for (const auto& next : points) {
      const auto point = next;
      points[kept] = point;
      kept += (is_lower ? point.first < pivot : point.first > pivot) ? 1 : 0;
    }
    if (kept == 0) return pivot;
    points = points.first(kept);
  }
  return points.empty() ? 0 : points[0].first;
}

}  // namespace

// For any row and any y, c . d = y * row . d + (c - y * row) . d, and every |d| is at most 1. The best y is a quantile.
double RowRanges::leastOf(const double* slope, double sign, const Constraints& constraints) {
  const std::size_t size = constraints.size();
  double least = -dense::sumOfMagnitudes(slope, dense::padded(size));
  for (std::size_t r = 0; r < std::min(constraints.ranges.size(), tuning::kMostRowsForRanges); ++r) {
    const double* row = constraints.rows[r];
    const Interval& range = constraints.ranges[r];
    double at_corner = 0;
    double total = 0;
    breaks_.clear();
    for (std::size_t j = 0; j < size; ++j) {
      at_corner += sign * slope[j] > 0 ? -row[j] : row[j];
      total += std::abs(row[j]);
    }
    if (contains(range, at_corner)) continue;
    for (std::size_t j = 0; j < size; ++j) {
      if (row[j] != 0) breaks_.emplace_back(sign * slope[j] / row[j], std::abs(row[j]));
    }
    const double y = weightedQuantile(breaks_, 0.5 * (total + clampTo(range, at_corner)));
    if (!(std::abs(y) < tuning::kLarge)) continue;
    double rest = 0;
    for (std::size_t j = 0; j < size; ++j)
      rest += std::max(sign * slope[j] + opaque(-y) * row[j], y * row[j] - sign * slope[j]);
    least = std::max(least, subDown((y * range).lower(), rest));
  }
  return least;
}

void RowRanges::assign(const RowActivity* rows, const Frame& frame) {
  if (calls_ > 0) {
    pause_ = gains_ > tuning::kGainOfRowRanges * calls_ ? 0 : std::min(2 * pause_ + 1, tuning::kLongestPauseOfRanges);
    regions_to_skip_ = pause_ / 2;
  }
  calls_ = gains_ = 0;
  constraints_.ranges.clear();
  if (rows == nullptr || frame.size() < tuning::kLeastTermsForRanges) return;
  if (regions_to_skip_ > 0) {
    --regions_to_skip_;
    return;
  }
  constraints_.reset(frame.size());
  if (!rows->addTo(constraints_, frame)) constraints_.ranges.clear();
}

Interval RowRanges::narrow(const Interval& range, const double* slope, const Interval& rest) {
  // Only linear sums repay it. For others, the error of the affine enclosure is most of the excess.
  if (constraints_.ranges.empty() || !(widthOf(rest) < tuning::kErrorOfLinearSum * widthOf(range))) return range;
  const auto terms = std::count_if(slope, slope + constraints_.size(), [](double entry) { return entry != 0; });
  if (std::cmp_less(terms, tuning::kLeastTermsForRanges)) return range;
  const Interval linear = between(leastOf(slope, 1, constraints_), -leastOf(slope, -1, constraints_));
  const Interval narrowed = isEmpty(linear) ? linear : meet(range, linear + rest);
  ++calls_;
  if (widthOf(narrowed) < widthOf(range)) gains_ += 1 - widthOf(narrowed) / widthOf(range);
  return narrowed;
}

}  // namespace polybb
