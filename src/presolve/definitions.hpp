#pragma once

#include <span>

#include "geometry/domain.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Where an equation says y = g(x), for one other variable x, writes g(x) for y in the rest of the guarded objective, so
// that terms in x and y become one. The equation stays, so the result has the same values and domain wherever the rows
// hold. Returns whether it changed something.
bool substituteDefinitions(Formula& guarded, const Domain& domain, std::span<const LinearConstraint> rows,
                           Watchdog& watchdog);

}  // namespace polybb
