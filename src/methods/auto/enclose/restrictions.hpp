#pragma once

#include "geometry/region.hpp"
#include "methods/auto/enclose/frame.hpp"

// Narrowing the quantities of a region. All but hasRoomFor() return false if nothing is left.
namespace polybb {

// For a quantity that is no variable.
bool restrict(Region& region, std::uint32_t quantity, const Interval& range);
// Whether restricting the quantity keeps the region small. Divisions may add more.
bool hasRoomFor(const Region& region, std::uint32_t quantity);
// To the range `d`, which may be empty, of a column of the frame.
bool restrictColumn(Region& region, const Frame& frame, std::size_t column, const Interval& d);

}  // namespace polybb
