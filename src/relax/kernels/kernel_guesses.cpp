#include "relax/kernels/kernel_guesses.hpp"

#include "tuning/couplings.hpp"

namespace polybb {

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

void guessCentre(const Constraints& constraints, dense::Vector& d) {
  dense::setZero(d, constraints.size());
  for (int sweep = 0; sweep < tuning::kSweepsToCentre; ++sweep) {
    for (std::size_t r = 0; r < constraints.ranges.size(); ++r) {
      const double* row = constraints.rows[r];
      const double at = dense::dot(row, d.data(), d.size());
      const double move = (clampTo(constraints.ranges[r], at) - at) / dense::sumOfMagnitudes(row, d.size());
      for (std::size_t j = 0; j < constraints.size(); ++j) {
        if (row[j] != 0) d[j] = clampTo(between(-1, 1), d[j] + (row[j] > 0 ? move : -move));
      }
    }
  }
}

}  // namespace polybb
