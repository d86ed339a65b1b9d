#pragma once

#include "model/model.hpp"

namespace polybb {

// The objective less multiples of its nonlinear constraints' slacks, each of which cancels the linear term of a
// variable that is unbounded in `box`: y - x with y >= x^2 becomes x^2 - x. The constraints stay, so the domain does.
// On it the result is at most the objective, since such a multiple is never negative. Nothing if no term cancels.
std::optional<Formula> withPricedConstraints(const Model& model, const Box& box);

}  // namespace polybb
