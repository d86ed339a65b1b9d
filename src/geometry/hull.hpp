#pragma once

#include <limits>

#include "geometry/domain.hpp"
#include "support/watchdog.hpp"

namespace polybb {

inline constexpr std::size_t kAnyNumberOfFacets = std::numeric_limits<std::size_t>::max();

// The equations and facets of a convex hull, exactly; nothing if finding them takes more than `facet_limit` facets.
// Throws InputError if the list has edges or facets that are not the hull's; the limit does not apply to such a list.
std::optional<std::vector<LinearConstraint>> describeHull(const VertexList& list, std::size_t facet_limit,
                                                          Watchdog& watchdog);

// Such a hull gives the set its box directly, and in three dimensions has its facets found, and ordered, by Quickhull.
inline bool isLargeHull(const VertexList& list) {
  constexpr std::size_t kMostPoints = 500;
  return list.points.size() > kMostPoints && list.points[0].size() >= 3;
}

}  // namespace polybb
