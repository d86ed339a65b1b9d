#pragma once

#include "methods/auto/structure/curve.hpp"
#include "methods/auto/structure/polynomial.hpp"
#include "methods/auto/structure/technique.hpp"

namespace polybb {

// The objective as auto sees it: a polynomial plus the result of a tape. The tape's slots are the quantities that a
// region can restrict.
struct Decomposition {
  // Its steps are Variable, Sum, Product, Quotient, Min, Max, Atan2 and Curve, whose `b` indexes `curves`. The last is
  // a Sum.
  Tape tape;
  std::vector<Curve> curves;
  Polynomial polynomial;
  // For each slot, the earliest one from which it comes by scaling and shifting alone.
  std::vector<std::uint32_t> unscaled;
  // For each slot, whether some nonlinear step depends on it. Only those get affine enclosures.
  std::vector<std::uint8_t> feeds_nonlinear;

  [[nodiscard]] std::size_t variableCount() const { return tape.variable_count; }
  [[nodiscard]] std::uint32_t slotCount() const { return static_cast<std::uint32_t>(tape.steps.size()); }
  [[nodiscard]] bool isQuadratic() const { return polynomial.isQuadratic() && slotCount() == variableCount() + 1; }
};

// Takes the monomials of the objective into the polynomial, and makes one curve of each part that depends on a single
// quantity. Terms are only regrouped, and none is dropped, so on `box` the result has the objective's values and
// domain. Needs RoundUpward.
Decomposition decompose(const Formula& objective, const Box& box, Techniques techniques, Watchdog& watchdog);

}  // namespace polybb
