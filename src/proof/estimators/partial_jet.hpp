#pragma once

#include "proof/estimators/jet.hpp"

namespace polybb {

// Like jetOn(), for a tape with any number of variables: the derivatives are by one of them, anywhere on the box.
Jet jetAlong(const Tape& tape, std::span<const Interval> box, std::size_t variable, std::vector<Jet>& slots);

}  // namespace polybb
