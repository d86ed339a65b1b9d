#pragma once

#include "model/model_builder.hpp"

// Modelling systems such as GAMS write "minimize f(x)" as "minimize t subject to t = f(x)", or t >= f(x).
namespace polybb {

// Up to a factor and a constant.
bool isOneVariable(const Formula& objective);

// If the objective is one variable, up to a factor and a constant: those of the constraints that it occurs in.
std::vector<const WrittenConstraint*> usesOfObjectiveVariable(const Model& model,
                                                              std::span<const WrittenConstraint* const> constraints);

// Replaces the objective's variable by its definition, which is `nonlinear` or, if that is null, a linear
// inequality that would leave the feasible set unbounded. The optimum stays exactly that of the model
// with `nonlinear` widened by `relax`, and with the default bound on the variable.
// Returns nothing, and leaves the model as it was, if there is no such definition or if the variable has other uses.
std::optional<ObjectiveVariable> substituteObjectiveVariable(Model& model, const WrittenConstraint* nonlinear,
                                                             const Rational& relax, Watchdog& watchdog);

}  // namespace polybb
