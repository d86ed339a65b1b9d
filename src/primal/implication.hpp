#pragma once

#include "primal/conditions.hpp"

namespace polybb {

// Whether the conditions `claimed` hold wherever all conditions are defined, the slacks of those `given` are zero, and
// the variables have the `fixed` values. It proves that in rationals, or returns false.
bool areImplied(const Conditions& conditions, std::span<const std::size_t> claimed, std::span<const std::size_t> given,
                std::span<const std::optional<Rational>> fixed, Watchdog& watchdog);

}  // namespace polybb
