#pragma once

#include "random/draft.hpp"

namespace polybb::oracle {

// A model for the bounds that look at how terms are coupled: a quadratic form in nonlinear terms, a sparse graph of
// terms, a sum of kernels, or forms that lie along an equation.
RandomModel coupledModel(test::Dice& dice);

}  // namespace polybb::oracle
