#pragma once

#include <array>

#include "geometry/feasible_set.hpp"
#include "model/model.hpp"

namespace polybb {

// Finds rational points on constraints that become linear once some variables are fixed, as the balances of a blending
// model do. It works where the constraints are degenerate, which no interval test does. Whatever it returns lies in
// the feasible set; the caller checks the constraints.
class LinearSlice {
 public:
  // Both must outlive it.
  LinearSlice(const Model& model, const FeasibleSet& set, Watchdog& watchdog);

  // There are two choices of what to fix. Those variables get the shortest fractions within `tolerance` of `x`, as a
  // share of their size.
  [[nodiscard]] std::optional<ExactPoint> near(std::span<const double> x, std::size_t choice, double tolerance) const;

 private:
  const Graph& graph_;
  const FeasibleSet& set_;
  Watchdog& watchdog_;
  const std::vector<NonlinearConstraint>& constraints_;
  std::array<std::vector<bool>, 2> is_fixed_;
};

}  // namespace polybb
