#pragma once

#include <span>

#include "geometry/domain.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Where a variable or a row is thought to lie.
struct Anchor {
  double value = 0;  // finite
  double room = 0;   // about how far it could move; 0 forbids it to
  int side = 0;      // -1 or 1 if it belongs exactly at the lower or upper end of its range
};

// An exactly feasible point near a guess, with sparse algebra alone. Everything but one basis stays at its anchor, and
// that basis, chosen where there is room, is solved for exactly. The result is then checked exactly, with the margins
// taken off, so the anchors may be anything. Nothing if that fails, which proves nothing.
//
// The rows have integer coefficients, and `anchors` has the variables first.
std::optional<ExactPoint> repairPoint(std::span<const Range> bounds, std::span<const LinearConstraint> rows,
                                      std::vector<Anchor> anchors, Watchdog& watchdog);

// For a point that comes with no more than its coordinates.
std::vector<Anchor> anchorsAt(std::span<const Range> bounds, std::span<const LinearConstraint> rows,
                              std::span<const double> guess);

}  // namespace polybb
