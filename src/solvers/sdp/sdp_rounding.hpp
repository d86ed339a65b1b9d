#pragma once

#include "proof/quadratic_model.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// A point of [-1, 1]^size where the model is low, from `moments`, a relaxed y y' as in lifting.hpp. It satisfies the
// rows about as well as they do. Points move on to a local minimum only if there are `no_rows`.
dense::Vector roundMoments(const QuadraticModel& model, const dense::Matrix& moments, bool no_rows, Watchdog& watchdog);

}  // namespace polybb
