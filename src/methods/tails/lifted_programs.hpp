#pragma once

#include "methods/tails/tail_tape.hpp"
#include "presolve/algebra/expansion.hpp"
#include "presolve/tails/affine.hpp"

// Linear programs in which nonlinear terms are variables of their own. They see what the constraints and the objective
// imply as a whole. Needs RoundUpward.
namespace polybb {

// A formula, and what is known of its nodes at the points that matter.
struct RangedFormula {
  const Formula& formula;
  const std::vector<std::optional<std::uint32_t>>& slots;
  const Box& ranges;  // of the slots, which begin with the variables

  [[nodiscard]] Interval rangeOf(NodeId node) const;
};

// Both narrow `box`, take their work off `budget`, and return false if no point is left.

// In the logarithms of magnitudes, products and powers are linear: r^2 h = 2 and r h <= 3 give r >= 2/3.
bool boundByLogarithms(const RangedFormula& known, Box& box, std::uint64_t& budget, Watchdog& watchdog);

// In the monomials of the objective and the constraints, multiplied out. This may also raise `lower`.
bool boundByMonomials(const RangedFormula& known, std::span<const LinearConstraint> rows, Box& box, double& lower,
                      std::uint64_t& budget, Watchdog& watchdog);

}  // namespace polybb
