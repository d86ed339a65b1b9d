#pragma once

#include <span>

#include "proof/constraints.hpp"

// No proof depends on these.
namespace polybb {

// Of places with weights: the one at which the weights, summed from the left, reach `wanted`. Overwrites them.
double weightedQuantile(std::span<std::pair<double, double>> points, double wanted);

// A point of [-1, 1]^size that nearly satisfies the rows, and is about as far from each side as they allow.
void guessCentre(const Constraints& constraints, dense::Vector& d);

}  // namespace polybb
