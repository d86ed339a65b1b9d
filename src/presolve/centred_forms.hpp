#pragma once

#include "geometry/domain.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Subtracts from the linear forms in `formula` the multiples of equations that make their intervals on `box` much
// narrower. Where x + y + z = 1, for example, 5x + 6y + 7z is 6 - x + z. Only exact zeros are subtracted, so values
// and domain are the same wherever the rows hold. Returns whether anything has changed.
bool centreForms(Formula& formula, std::span<const LinearConstraint> rows, const Box& box, Watchdog& watchdog);

}  // namespace polybb
