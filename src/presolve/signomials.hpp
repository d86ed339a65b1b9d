#pragma once

#include "model/model.hpp"
#include "presolve/passes.hpp"

namespace polybb {

// Restates the monomials of a model with nonlinear constraints, where their variables are positive on all of `box`.
// A constraint is multiplied by its denominators if that leaves it quadratic. If hard monomials remain, all become
// exponentials of sums of logarithms, in which a geometric program is convex. On the box, the result has the values
// and the domain of the guarded objective. Nothing if there is nothing to restate. Needs RoundUpward.
std::optional<Formula> restateSignomials(const Model& model, const Box& box, Passes& passes);

}  // namespace polybb
