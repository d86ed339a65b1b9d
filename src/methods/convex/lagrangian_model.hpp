#pragma once

#include "model/model.hpp"

// A model with nonlinear constraints is bounded by its Lagrangian, which has none.
namespace polybb {

// The objective less each multiplier times its constraint's slack, over the linear constraints alone. At a feasible
// point of `model` it is defined and at most the objective, so its minimum is a lower bound. That holds for any
// multipliers, since a negative one of an inequality counts as zero.
Model lagrangianOf(const Model& model, std::span<const Rational> multipliers);

// Whether the equations are sums of functions of one argument each. Others are hardly ever convex on either side.
bool hasSeparableEquations(const Model& model);

}  // namespace polybb
