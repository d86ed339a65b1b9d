#pragma once

#include "structure/objective/decomposition.hpp"

namespace polybb {

// An objective that holds a nearly convex quadratic form in nonlinear terms u(x), written with a variable v for each
// term. The v follow the x. Wherever the objective is defined, it equals `objective` at (x, u(x)), and `links` is
// defined there.
struct LiftedForm {
  Decomposition objective;
  Decomposition links;  // a guard v - u(x) = 0 for each term
  // A tape in the x, and the slot of each term in it.
  Tape tape;
  std::vector<std::uint32_t> slots;

  // Appends the terms' ranges to a box of the x. Returns false unless all are bounded and nonempty.
  bool extend(Box& box, Box& scratch) const;
};

// For use within `box`. Needs RoundUpward.
std::optional<LiftedForm> findLiftedForm(const Model& model, const Box& box, Watchdog& watchdog);

}  // namespace polybb
