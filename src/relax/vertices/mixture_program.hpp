#pragma once

#include <span>

#include "solvers/lp/dual_simplex.hpp"

namespace polybb {

// Finds the cheapest mixture of some items whose mean slack in each row is not negative. It proves nothing. If there is
// no such mixture, some prices are very high.
class MixtureProgram {
 public:
  explicit MixtureProgram(Watchdog& watchdog) : watchdog_(watchdog) {}

  // `slacks` has one row after another, with an entry of at most 1 for each item.
  void solve(std::span<const double> costs, std::span<const double> slacks);

  // None is negative. They make the least of cost - prices . slacks as large as they can.
  [[nodiscard]] std::span<const double> prices() const { return prices_; }
  [[nodiscard]] std::span<const double> weights() const { return weights_; }

 private:
  Watchdog& watchdog_;
  std::optional<DualSimplex> solver_;
  std::vector<SparseEntry> entries_;
  std::vector<double> prices_;
  std::vector<double> weights_;
};

}  // namespace polybb
