#pragma once

#include "proof/multiplier_bound.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Guesses the multipliers that maximize a Lagrangian bound, by cutting planes within a box around the best ones so
// far. No proof depends on it.
class RowPricing {
 public:
  // A minimizer of the Lagrangian, and its weight in the mixture that best satisfies the rows.
  struct Point {
    std::vector<double> x;
    std::vector<double> activities{};
    double cost = 0;
    double weight = 1;
  };

  // The points lie in `box`. The rows must outlive it.
  RowPricing(const IntervalRows& rows, const Box& box, Watchdog& watchdog);

  // With these multipliers the Lagrangian is least at `x`, and gives `bound`.
  void add(const std::vector<double>& multipliers, double bound, std::vector<double> x);
  // The next ones to try, unless they promise only a small share of the gap.
  std::optional<std::vector<double>> propose(double gap);

  [[nodiscard]] const std::vector<double>& best() const { return best_; }
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }

 private:
  const IntervalRows& rows_;
  Watchdog& watchdog_;
  Box spans_;  // of the rows on the box
  std::vector<Point> points_;
  std::vector<double> best_;
  double bound_ = -kInfinity;
  double step_;
};

}  // namespace polybb
