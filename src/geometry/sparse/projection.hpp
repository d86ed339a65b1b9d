#pragma once

#include "geometry/sparse/repair.hpp"

namespace polybb {

// An exactly feasible point near any finite guess: the interior-point method finds about the nearest one, and
// repairPoint() proves it. Nothing if that fails, which proves nothing. The rows have integer coefficients.
std::optional<ExactPoint> projectExactly(std::span<const Range> bounds, std::span<const LinearConstraint> rows,
                                         std::span<const double> guess, Watchdog& watchdog);

}  // namespace polybb
