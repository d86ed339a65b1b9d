#pragma once

#include "enclose/frame.hpp"
#include "proof/quadratic_model.hpp"
#include "structure/kernel_sum.hpp"

namespace polybb {

// For any point z and any level, a sum of kernels f has
//   (f(x) - level) * exp(s(x - z)) = the sum of a * exp(linear form) + (constant - level) * exp(s(x - z)).
// The right side tells where f is above the level, and is much easier to bound: its terms bend along one direction
// each, and their second derivatives cancel. This class builds a quadratic below it. Needs RoundUpward.
class KernelModel {
 public:
  KernelModel(KernelSum sum, Watchdog& watchdog) : sum_(std::move(sum)), watchdog_(watchdog) {}

  // The constraints are in the frame's columns, and so is z, where the model is exact. Returns false on overflow.
  bool build(const Frame& frame, const Constraints& constraints, const dense::Vector& z, double level,
             QuadraticModel& model);
  // A lower bound on f, given one on that model.
  [[nodiscard]] double boundFrom(double least) const;

  // For each column, about how much of what the model loses at `d` is due to its width. No proof depends on it.
  void chargeLosses(const dense::Vector& d, dense::Vector& losses) const;

 private:
  // size * exp(u), for u = slope . d, is at least size * (1 + v + bend * v^2) * exp(touch) with v = u - touch.
  struct Fit {
    double size;
    double touch;
    double bend;
  };

  void addRadialTerm(const Frame& frame, QuadraticModel& model);
  double leastOf(const double* slope, double sign, const Constraints& constraints);

  KernelSum sum_;
  Watchdog& watchdog_;
  double level_ = 0;
  std::vector<double> origin_;  // z, as an x
  Box offsets_;                 // x - z, less radius * d for a free variable
  Interval radial_;             // the range of s(x - z)
  Box tilt_;
  dense::Matrix slopes_;
  std::vector<Fit> fits_;
  std::vector<std::pair<double, double>> breaks_;
};

}  // namespace polybb
