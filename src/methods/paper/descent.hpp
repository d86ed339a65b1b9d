#pragma once

#include <optional>

#include "geometry/polytope/faces.hpp"
#include "geometry/polytope/plane_table.hpp"

// The monotonicity test of pbb and sbb. Needs RoundUpward.
namespace polybb {

// A direction along which the objective is proved to fall everywhere on a subset.
struct FallingDirection {
  Box direction;
  // Those of the subset's planes that may stop a move along it, and whose points the subset has not ceded.
  boost::dynamic_bitset<std::uint64_t> blockers;
};

// Encloses the mean of the vertices.
Box centreOf(const Polytope& polytope, const Box& hull);

// Tries the axes that lie within the subset's face, and directions from vertices to the centre and to other vertices.
// If all fail and `search_locally` is set, improves the best of them step by step.
// The results have distinct blockers, the fewest first.
std::vector<FallingDirection> findDescents(const Polytope& polytope, const Box& centre, const Box& gradient,
                                           bool search_locally, const PlaneTable& table, Watchdog& watchdog);

// Proper faces that together hold every global minimizer that the polytope has not ceded, given one or more descents.
std::vector<Polytope> reduce(const Polytope& polytope, const std::vector<FallingDirection>& descents,
                             Watchdog& watchdog);

}  // namespace polybb
