#pragma once

#include "model/model.hpp"
#include "presolve/passes.hpp"
#include "support/watchdog.hpp"

// The passes over nonlinear constraints.
namespace polybb {

// Two expressions without variables; a missing one is infinite.
struct Sides {
  std::optional<NodeId> lower;
  std::optional<NodeId> upper;
};

// How a constraint enters Result::multipliers. A program may have turned the user's constraint around, split it in two,
// or made one of a variable's bound.
enum class Listing : std::uint8_t { Own, Negated, WithPrevious, None };

// A constraint as it was written: lower <= body <= upper.
struct WrittenConstraint {
  NodeId body = 0;
  Sides sides;
  std::size_t offset = 0;  // in the source
  std::string name;        // may be empty
  Listing listing = Listing::Own;
};

// Turns an equation u^k = 0 or abs(u) = 0 into u = 0, which has the same solutions and domain, may be linear, and has a
// slope there. Returns whether it did.
bool removePowerOfZero(Graph& graph, WrittenConstraint& constraint);

// Makes one equation of two opposite inequalities, since only there can a point be proved to exist, and drops repeats.
// Slacks must be flat sums.
void joinOpposites(Graph& graph, std::vector<NonlinearConstraint>& constraints, Passes& passes, Watchdog& watchdog);

// Turns -p^2 >= 0 or p^2 = 0, also with the square multiplied out, into p = 0. That has the same solutions, and a slope
// there, without which none can be proved to exist. Returns whether it changed a constraint.
bool takeRootsOfSquares(Graph& graph, std::vector<NonlinearConstraint>& constraints);

// The objective plus a guard for each constraint: a term that is 0 where it holds, and undefined elsewhere. A point
// where the objective is undefined is no candidate, just as an infeasible one is none.
//
// Rules that move a point, such as monotonicity, rely on this: a guard that may be active gives its variables unbounded
// slopes, so that no move uses them.
NodeId addGuards(Graph& graph, NodeId objective, std::span<const NonlinearConstraint> constraints);

}  // namespace polybb
