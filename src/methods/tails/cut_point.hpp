#pragma once

#include <optional>

#include "numeric/interval.hpp"
#include "tuning/tails.hpp"

namespace polybb {

// Where to cut a side that may be unbounded.
// Zero comes first, since signs tell intervals the most. Nothing if the side is too far out or too narrow.
inline std::optional<double> cutPointOf(const Interval& side) {
  if (side.lower() < 0 && side.upper() > 0) return 0;
  const double sign = side.upper() > 0 ? 1 : -1;
  const double near = std::min(std::abs(side.lower()), std::abs(side.upper()));
  double size = std::max({tuning::kFirstTailCut, tuning::kFirstTailCut * near, near * near});
  if (isBounded(side)) size = std::min(size, std::abs(midpoint(side)));
  if (!isBounded(side)) size = std::min(size, tuning::kReach);
  return size > near && size < magnitude(side) ? std::optional(sign * size) : std::nullopt;
}

}  // namespace polybb
