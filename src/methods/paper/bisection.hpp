#pragma once

#include <array>
#include <optional>

#include "geometry/polytope/plane_table.hpp"

// The division rules of pbb and sbb. Each gives nothing if doubles cannot tell the halves apart. Need RoundUpward.
namespace polybb {

// Cuts the hull's first widest coordinate in the middle. The upper half cedes the cut to the lower one.
std::optional<std::array<Polytope, 2>> bisectWidestCoordinate(const Polytope& polytope, const PlaneTable& table,
                                                              Watchdog& watchdog);

// Cuts a simplex through the midpoint of its first longest edge.
std::optional<std::array<Polytope, 2>> bisectLongestEdge(const Polytope& simplex, Watchdog& watchdog);

}  // namespace polybb
