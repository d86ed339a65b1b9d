#pragma once

#include "methods/auto/curve.hpp"
#include "methods/auto/polynomial.hpp"
#include "methods/auto/technique.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// The objective as auto sees it: a polynomial plus the result of a tape.
struct Structure {
  // Its steps are Variable, Sum, Product, Quotient, Min, Max, Atan2 and Curve, whose `b` indexes `curves`. The last is
  // a Sum.
  Tape tape;
  std::vector<Curve> curves;
  Polynomial polynomial;
  // For each slot, the earliest one from which it comes by scaling and shifting alone.
  std::vector<std::uint32_t> unscaled;

  [[nodiscard]] std::size_t variableCount() const { return tape.variable_count; }
  [[nodiscard]] std::uint32_t slotCount() const { return static_cast<std::uint32_t>(tape.steps.size()); }
};

// Takes the monomials of the objective into the polynomial, and makes one curve of each part that depends on a
// single quantity. The result equals `objective` on `box`. Needs RoundUpward. The watchdog must
// outlive it.
Structure findStructure(const Formula& objective, const Box& box, Techniques techniques, Watchdog& watchdog);

}  // namespace polybb
