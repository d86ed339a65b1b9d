#pragma once

#include <vector>

#include "numeric/interval.hpp"
#include "polybb/expression.hpp"

namespace polybb::python {

// Encloses the value of `expression` at each point, or gives an empty interval where it is undefined. It goes one
// operation at a time and simplifies nothing, so the width shows how much the same steps in doubles lose to rounding.
// `widened` also allows for sums in another order and for a less exact library, which may land on a jump's other side.
Box enclosuresAt(const Expression& expression, const std::vector<std::vector<double>>& points, bool widened,
                 const std::vector<bool>& is_integer);

}  // namespace polybb::python
