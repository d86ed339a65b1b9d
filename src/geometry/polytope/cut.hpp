#pragma once

#include <array>
#include <optional>

#include "geometry/polytope/plane_table.hpp"

// Cutting a polytope by a plane. Intervals decide the side of a vertex where they can, and exact arithmetic where they
// cannot. Everything here needs RoundUpward, and may throw Stopped.
namespace polybb {

// Below a row of the table is where its inequality holds.
enum class Side : std::int8_t { Below = -1, On = 0, Above = 1 };

// The part on the plane or on its side `keep`; nothing if there is none.
std::optional<Polytope> clip(Polytope polytope, Polytope::Plane plane, Side keep, const PlaneTable& table,
                             Watchdog& watchdog);

// The part within the box; nothing if there is none.
std::optional<Polytope> clip(Polytope polytope, const Box& box, const PlaneTable& table, Watchdog& watchdog);

// The parts below and above the plane, which is their last one; nothing unless both sides have a vertex.
std::optional<std::array<Polytope, 2>> divide(const Polytope& polytope, Polytope::Plane plane, const PlaneTable& table,
                                              Watchdog& watchdog);

// Recomputes from their planes the vertices whose enclosures have grown wide for a polytope of this size.
void tighten(Polytope& polytope, const PlaneTable& table, Watchdog& watchdog);

}  // namespace polybb
