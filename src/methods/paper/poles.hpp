#pragma once

#include "expr/tape.hpp"

namespace polybb {

// Encloses the tape's values at the points of `box` where it is defined, and is empty if there are none. Unlike the
// natural extension it takes the two sides of a pole in turn, and so does not fill the gap between their values:
// ln(1/x) on [-1, 1] is at least 0. Needs RoundUpward.
Interval rangeAcrossPoles(const Tape& tape, std::span<const Interval> box);

}  // namespace polybb
