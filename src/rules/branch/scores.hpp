#pragma once

#include "rules/rule.hpp"

// What the branching rules share. No proof depends on any of it.
namespace polybb {

// Whether doubles can tell two halves apart.
bool canDivide(const Interval& range);

// The share of the gap that dividing the variable would attack; 0 if it cannot be divided.
double scoreOfVariable(const Visit& visit, std::uint32_t variable);

// A factor on its share of a linear relaxation's gap, by what dividing it has gained beside others.
double luckOf(const Visit& visit, std::uint32_t quantity);

// Where a curve of the slot has a kink or a pole inside `range`.
std::optional<double> breakIn(const Visit& visit, std::uint32_t slot, const Interval& range);

// At a kink or pole if there is one, geometrically under a logarithm, and otherwise in the middle.
double splitPoint(const Visit& visit, std::uint32_t slot, const Interval& range);

}  // namespace polybb
