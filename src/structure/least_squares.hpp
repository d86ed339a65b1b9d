#pragma once

#include "structure/objective/decomposition.hpp"
#include "structure/rows.hpp"

namespace polybb {

// An objective that is a constant plus weighted squares of residuals, which are affine in some of the variables
// together. No row holds those variables.
struct LeastSquares {
  struct Residual {
    std::uint32_t slot;
    Interval weight;  // positive
  };

  Interval constant;
  std::vector<Residual> residuals;
  std::vector<std::uint32_t> linear;
  std::vector<std::uint32_t> nonlinear;
  // For each slot that a residual needs: whether it depends on the linear variables, and so is affine in them.
  std::vector<std::uint8_t> is_affine;
};

// Nothing unless eliminating the linear variables is likely to pay. Needs RoundUpward.
std::optional<LeastSquares> findLeastSquares(const Decomposition& objective, const Rows& rows);

}  // namespace polybb
