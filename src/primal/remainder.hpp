#pragma once

#include "geometry/feasible_set.hpp"
#include "model/model.hpp"

namespace polybb {

// The continuous model that is left when some variables get their values.
struct Remainder {
  Model model;
  std::vector<std::uint32_t> variables;  // their numbers in the whole model
};

// Fixes each variable whose side of the bounded `box` is a point. A point of the remainder, with those values, is then
// a point of the model with the same value. Nothing if the values are not proved to meet all that depends on them
// alone.
std::optional<Remainder> remainderOf(const Model& whole, const FeasibleSet& set, const Box& box, Watchdog& watchdog);

}  // namespace polybb
