#pragma once

#include "presolve/guards.hpp"
#include "presolve/loaded_model.hpp"

// Modelling systems such as GAMS write "minimize f(x)" as "minimize t subject to t = f(x)", or t >= f(x).
namespace polybb {

// Whether the objective is one variable, up to a factor and a constant.
bool hasObjectiveVariable(const Model& model);

// Replaces that variable by its definition, which is taken out of `nonlinear`, or else is a linear inequality that
// would leave the feasible set unbounded. The optimum stays exactly that of the model with `nonlinear` widened by
// `relax`, and with the default bound on the variable. The model must have no guards yet.
// Returns nothing, and changes nothing, if there is no such definition or if the variable has other uses.
std::optional<ObjectiveVariable> substituteObjectiveVariable(Model& model,
                                                             std::vector<const WrittenConstraint*>& nonlinear,
                                                             const Rational& relax, Watchdog& watchdog);

}  // namespace polybb
