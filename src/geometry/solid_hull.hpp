#pragma once

#include <array>
#include <span>

#include "numeric/rational.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// normal . x <= normal . (the point with the number `corner`)
struct SolidFacet {
  std::array<Rational, 3> normal;
  std::size_t corner;
};

// The facets of the convex hull of points in three dimensions, in about n log n steps. One that is no triangle comes
// several times. `simplex` has the numbers of four points that lie in no plane. Needs RoundUpward.
std::vector<SolidFacet> facetsOfSolid(const std::vector<std::array<Rational, 3>>& points,
                                      std::span<const std::size_t> simplex, Watchdog& watchdog);

}  // namespace polybb
