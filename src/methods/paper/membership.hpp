#pragma once

#include "geometry/polytope/plane_table.hpp"

// Exact tests of whether a subset of pbb or sbb is in charge of a point. Need RoundUpward.
namespace polybb {

enum class Membership : std::uint8_t { Outside, Unknown, Inside };

// Both take a point that meets all of the table's rows. One that the subset has ceded is outside.
Membership membershipInPolytope(const Polytope& polytope, const ExactPoint& point, const PlaneTable& table,
                                Watchdog& watchdog);
// May be unknown if a vertex is a midpoint that doubles cannot hold.
Membership membershipInSimplex(const Polytope& simplex, const ExactPoint& point, const PlaneTable& table,
                               Watchdog& watchdog);

}  // namespace polybb
