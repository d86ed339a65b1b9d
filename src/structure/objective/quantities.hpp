#pragma once

#include "structure/objective/decomposition.hpp"

namespace polybb {

// What branching and bound tightening need to know of the slots.
class Quantities {
 public:
  // Without `with_inner_sums`, there are none.
  Quantities(const Decomposition& objective, bool with_inner_sums);

  // The sums of several terms that are arguments of nonlinear steps, in ascending order.
  [[nodiscard]] const std::vector<std::uint32_t>& innerSums() const { return inner_sums_; }
  [[nodiscard]] bool isInnerSum(std::uint32_t slot) const { return is_inner_[slot] != 0; }
  [[nodiscard]] bool isLinear(std::uint32_t slot) const { return is_linear_[slot] != 0; }
  [[nodiscard]] bool isUnderLogarithm(std::uint32_t slot) const { return is_under_logarithm_[slot] != 0; }
  // The steps that are curves of the slot, scaled and shifted.
  [[nodiscard]] std::span<const std::uint32_t> curvesOf(std::uint32_t slot) const { return curves_of_[slot]; }

 private:
  std::vector<std::uint32_t> inner_sums_;
  std::vector<std::uint8_t> is_inner_;
  std::vector<std::uint8_t> is_linear_;
  std::vector<std::uint8_t> is_under_logarithm_;
  std::vector<std::vector<std::uint32_t>> curves_of_;
};

}  // namespace polybb
