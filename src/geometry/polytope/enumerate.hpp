#pragma once

#include <optional>

#include "geometry/polytope/plane_table.hpp"

// From halfspaces to polytopes. Everything here needs RoundUpward, and may throw Stopped.
namespace polybb {

// The simplex that the planes `sides` bound within the planes `face`. Vertex k lies opposite sides[k].
Polytope simplexBetween(std::vector<Polytope::Plane> face, std::vector<Polytope::Plane> sides, const PlaneTable& table,
                        Watchdog& watchdog);

// The intersection of the table's halfspaces, which must be nonempty and lie in the bounded `box`. They are applied in
// their order, and only facets remain as planes.
Polytope enumerateVertices(const PlaneTable& table, const Box& box, Watchdog& watchdog);

// The same, or nothing if there are more than `most` vertices on the way.
std::optional<Polytope> enumerateFewVertices(const PlaneTable& table, const Box& box, std::size_t most,
                                             Watchdog& watchdog);

struct SpannedPolytope {
  Polytope polytope;
  std::vector<std::size_t> point_of_vertex;
};

// The same polytope, without a search, given distinct points whose convex hull holds it. Nothing if the hull is larger.
std::optional<SpannedPolytope> spanPoints(const PlaneTable& table, const std::vector<ExactPoint>& points,
                                          Watchdog& watchdog);

// In lexicographic order.
std::vector<ExactPoint> distinctPoints(std::vector<ExactPoint> points, Watchdog& watchdog);

}  // namespace polybb
