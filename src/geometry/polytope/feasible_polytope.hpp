#pragma once

#include "geometry/feasible_set.hpp"
#include "geometry/polytope/plane_table.hpp"

// A feasible set that is not empty, in explicit form. Needs RoundUpward, and may throw Stopped.
namespace polybb {

// Its bounds and rows. The numbers name planes in checkpoints; a change of order changes the checksum too.
PlaneTable planesOf(const FeasibleSet& set, Watchdog& watchdog);

// Its vertices, edges and facets. `table` is planesOf(set).
Polytope polytopeOf(const Domain& domain, const FeasibleSet& set, const PlaneTable& table, Watchdog& watchdog);

}  // namespace polybb
