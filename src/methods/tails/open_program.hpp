#pragma once

#include "geometry/domain.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Makes what it can of the infinite ends of the first `wanted` ranges finite, by exact linear programs over the rows
// and all `ranges`. The rows have integer coefficients. It takes its work off `budget`, and stops when that is gone.
// Returns false if no point is left. Needs RoundUpward.
bool boundByPrograms(std::span<const LinearConstraint> rows, std::span<Interval> ranges, std::size_t wanted,
                     std::uint64_t& budget, Watchdog& watchdog);

}  // namespace polybb
