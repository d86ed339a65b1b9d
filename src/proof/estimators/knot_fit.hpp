#pragma once

#include <array>

#include "proof/estimators/estimators.hpp"

namespace polybb {

// Chooses good shapes to put below a few points. It proves nothing: piecewise::estimator() then lowers a shape until it
// is valid.
class Knots {
 public:
  // In ascending order of `u`. A repeated `u` keeps the lower value.
  void add(double u, double y) {
    if (count_ > 0 && u_[count_ - 1] == u) {
      y_[count_ - 1] = std::min(y_[count_ - 1], y);
    } else if (count_ < kMost) {
      u_[count_] = u;
      y_[count_++] = y;
    }
  }

  // The parabola below the points that is highest on average around `near`.
  [[nodiscard]] Parabola parabolaBelow(double near) const;
  // The slope of the points' convex envelope at `near`.
  [[nodiscard]] double slopeBelow(double near) const;
  [[nodiscard]] double largestGapAbove(const Parabola& shape) const;

 private:
  static constexpr std::size_t kMost = 132;

  [[nodiscard]] std::size_t lowestUnder(const Parabola& shape) const;

  std::array<double, kMost> u_;
  std::array<double, kMost> y_;
  std::size_t count_ = 0;
};

}  // namespace polybb
