#pragma once

#include "model/model.hpp"
#include "search/gap.hpp"

namespace polybb {

// Options::cutoff and Options::target for the function that is minimized, each rounded to its safe side.
struct Goals {
  // Works in any rounding mode.
  Goals(const Model& model, const Options& options);

  // For the value of an incumbent. A ray has a status of its own.
  [[nodiscard]] bool isReachedBy(double value) const { return value > -kInfinity && value <= target; }

  Cutoff cutoff;
  double target = -kInfinity;
};

}  // namespace polybb
