#pragma once

#include <cstdint>

#include "qp/quadratic_model.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// weight * (1 + first.sign * d[first.index]) * (1 + second.sign * d[second.index])
struct BoundProduct {
  struct Factor {
    std::uint32_t index;
    double sign;
  };
  Factor first;
  Factor second;
  double weight = 0;
};

// Approximately solves the dual of the semidefinite relaxation with McCormick's inequalities, where all rows are
// equations, and returns the products of two different columns that get a positive multiplier. More sweeps give
// better ones. The outcome proves nothing.
std::vector<BoundProduct> findRltMultipliers(const QuadraticModel& model, const Constraints& constraints, int sweeps,
                                             Watchdog& watchdog);

}  // namespace polybb
