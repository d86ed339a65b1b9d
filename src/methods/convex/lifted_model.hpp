#pragma once

#include "expr/tape.hpp"
#include "geometry/feasible_set.hpp"
#include "methods/convex/semidefinite.hpp"
#include "model/model.hpp"
#include "presolve/passes.hpp"
#include "proof/multiplier_bound.hpp"

namespace polybb {

// The model with one more variable for each linear form that the objective takes a function of. The objective is then
//   constant + cost . z + z' hessian z / 2 + a sum of terms in one variable each,
// all of it sparse and exact.
struct LiftedModel {
  // coefficient * function(variable)
  struct Term {
    std::uint32_t variable;
    Rational coefficient;
    Tape function;
    // Set if the function is one of the table's, of factor * variable + shift.
    struct Elementary {
      Op op;
      Rational factor;
      Rational shift;
    };
    std::optional<Elementary> elementary;
  };

  [[nodiscard]] std::size_t variableCount() const { return box.size(); }
  [[nodiscard]] std::size_t rowCount() const { return set.rows().size() + definitions.size(); }
  [[nodiscard]] const LinearConstraint& row(std::size_t i) const {
    return i < set.rows().size() ? set.rows()[i] : definitions[i - set.rows().size()];
  }
  // Multipliers and anchors belong to the row divided by two to this power. Its integers may overflow doubles.
  [[nodiscard]] long shiftOf(std::size_t i) const;

  const FeasibleSet& set;
  // Row k is form - variable = 0, for the k-th variable after the set's, which is its last term.
  std::vector<LinearConstraint> definitions{};
  IntervalRows enclosed_rows{};  // all of them, so divided
  // Holds every feasible point at which the objective is defined. It may be unbounded.
  Box box{};
  Rational constant{};
  std::vector<Rational> cost{};
  std::vector<ExactEntry> hessian{};
  std::vector<Term> terms{};  // by ascending variable
};

// Nothing if the objective has no such form. Its values and its domain stay the same: terms are only regrouped, and a
// product is multiplied out only if both factors are linear. Needs RoundUpward.
std::optional<LiftedModel> lift(const Model& model, const FeasibleSet& set, Passes& passes, Watchdog& watchdog);

}  // namespace polybb
