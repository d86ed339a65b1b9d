#pragma once

#include "primal/existence.hpp"

namespace polybb {

// Takes a nearly feasible point to a guess that proveExistence() accepts. It decides which variables lie exactly on a
// bound and which inequalities are tight, and solves a square part of the rest by Newton's method. Whatever that
// violates is held next. The set may be unbounded. Needs RoundUpward.
class Crossover {
 public:
  // The model and the watchdog must outlive it.
  Crossover(const Model& model, const FeasibleSet& set, Watchdog& watchdog);

  // A tiny box that is proved to hold a feasible point. Variables within `snap` of a bound or of zero, as a share of
  // their size, are fixed there.
  std::optional<Box> near(std::span<const double> x, double snap);
  // The sources of the conditions on which that fails, with those that they depend on; none if it is not known.
  std::vector<std::size_t> culpritsNear(std::span<const double> x);

 private:
  [[nodiscard]] double sizeOf(std::size_t j) const;
  void fix(std::size_t j, const Rational& value);
  // At the nearer bound. Returns false if it has none, or was fixed already.
  bool fixAtBound(std::size_t j);
  bool fixIfNear(std::size_t j, double snap);
  void start(std::span<const double> x, double snap);
  std::optional<Box> follow(double snap, double pivot_share);
  bool chooseSquarePart(double pivot_share);
  // Returns the longest move, as a share of the size.
  double solve();
  // Returns whether there was any.
  bool holdViolated(double snap);
  bool hold(const ExistenceVerdict& verdict);

  const Domain& domain_;
  Watchdog& watchdog_;
  std::vector<Range> bounds_;
  Box ends_;
  Conditions conditions_;
  bool has_strayed_ = false;
  std::vector<std::size_t> unproved_;  // the conditions that were left over in the end
  PointGuess guess_;
  Box centre_;
  std::vector<bool> is_free_;
  std::vector<bool> is_tight_;
};

}  // namespace polybb
