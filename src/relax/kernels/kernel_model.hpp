#pragma once

#include "enclose/row_ranges.hpp"
#include "proof/quadratic_model.hpp"
#include "relax/kernels/series.hpp"
#include "structure/kernel_sum.hpp"

namespace polybb {

// For any point z and any level, a sum of kernels f has
//   (f(x) - level) * exp(s(x - z)) = the sum of a * exp(linear form) + (trend - level) * exp(s(x - z)).
// The right side tells where f is above the level, and is much easier to bound: its terms bend along one direction
// each, and their second derivatives cancel. This class builds a quadratic below it. Needs RoundUpward.
class KernelModel {
 public:
  KernelModel(KernelSum sum, Watchdog& watchdog) : sum_(std::move(sum)), watchdog_(watchdog) {}

  // The constraints are in the frame's columns, and so is z, near which the model is best. Returns false on overflow.
  bool build(const Frame& frame, const Constraints& constraints, const dense::Vector& z, double level,
             QuadraticModel& model);
  // A lower bound on f, given one on that model.
  [[nodiscard]] double boundFrom(double least) const;

  // For each column, about how much of what the model loses at `d` is due to its width. No proof depends on it.
  void chargeLosses(const dense::Vector& d, dense::Vector& losses) const;

 private:
  // A term is at least size * exp(v), with v = slope . d - touch, and the model has size * (1 + v + bend * v^2) for it.
  struct Fit {
    double size;
    double touch;
    double bend;
  };

  // Fills the slopes, and the fits but for their bends. Returns false on overflow.
  bool findTerms(const Frame& frame, const dense::Vector& z);
  // Fills the bends, and returns the sum of the parabolas' worst losses.
  double fitParabolas(const Constraints& constraints);
  // Becomes Taylor's polynomial about the frame's centre, if that loses less than `enough`.
  bool fitSeries(const Frame& frame, double enough);
  void addRadialTerm(const Frame& frame, QuadraticModel& model);

  KernelSum sum_;
  Watchdog& watchdog_;
  double level_ = 0;
  std::vector<double> origin_;  // z, as an x
  Box offsets_;                 // x - z, less radius * d for a free variable
  Interval radial_;             // the range of s(x - z)
  Box tilt_;
  dense::Matrix slopes_;
  std::vector<Fit> fits_;
  double tail_ = 0;  // what the series leaves out; zero for parabolas
  RowRanges ranges_;
  ExponentialSeries series_;
};

}  // namespace polybb
