#pragma once

#include "proof/constraints.hpp"

// No proof depends on it.
namespace polybb {

// A point of [-1, 1]^size that nearly satisfies the rows, and is about as far from each side as they allow.
void guessCentre(const Constraints& constraints, dense::Vector& d);

}  // namespace polybb
