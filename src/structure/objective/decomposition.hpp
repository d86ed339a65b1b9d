#pragma once

#include "geometry/feasible_set.hpp"
#include "model/model.hpp"
#include "presolve/passes.hpp"
#include "proof/estimators/curve.hpp"
#include "structure/objective/polynomial.hpp"
#include "support/technique.hpp"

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
  // For each slot, a range that holds it on the feasible set; mostly the whole line.
  Box limits;
  // The nonlinear constraints: each slot must be zero, or not negative.
  struct NonlinearConstraint {
    std::uint32_t slot;
    bool is_equation;
  };
  std::vector<NonlinearConstraint> constraints;
  // The curves that are floors or steps.
  std::vector<std::uint32_t> jump_slots;
  // Whether some step has a jump, or is not defined everywhere.
  bool may_be_singular = false;
  // The whole objective before it was regrouped, if it may have a pole or overflow; and which slot of `tape`, if any,
  // has the value of each of its slots.
  Tape plain_tape;
  std::vector<std::optional<std::uint32_t>> copies;

  [[nodiscard]] std::size_t variableCount() const { return tape.variable_count; }
  [[nodiscard]] std::uint32_t slotCount() const { return static_cast<std::uint32_t>(tape.steps.size()); }
  [[nodiscard]] bool hasEquations() const {
    return std::ranges::any_of(constraints, &NonlinearConstraint::is_equation);
  }
  [[nodiscard]] bool isQuadratic() const { return polynomial.isQuadratic() && slotCount() == variableCount() + 1; }
};

// Takes the monomials of the objective into the polynomial, and makes one curve of each part that depends on a single
// quantity. Terms are only regrouped, and none is dropped, so on `set` the result has the objective's values and
// domain. Needs RoundUpward.
Decomposition decompose(const Model& model, const FeasibleSet& set, Techniques techniques, Passes& passes,
                        Watchdog& watchdog);
// The same on a box, without what the rows would tell.
Decomposition decompose(const Model& model, const Box& box, Techniques techniques, Watchdog& watchdog);
// The same without any rewriting.
Decomposition decomposeAsWritten(const Model& model, std::size_t variable_count, Watchdog& watchdog);

}  // namespace polybb
