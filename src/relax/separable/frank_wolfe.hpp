#pragma once

#include "relax/separable/lagrangian.hpp"
#include "solvers/lp/dual_simplex.hpp"

namespace polybb {

// Descends over the whole feasible set by the method of Frank and Wolfe: each step goes toward the vertex that is best
// for the gradient. It proves nothing. Needs RoundUpward.
class FrankWolfe {
 public:
  // `rows` are those of rowsOf(). The form and the objective must outlive it.
  FrankWolfe(const SeparableForm& form, const Decomposition& objective, const IntervalRows& rows, const Box& box,
             Watchdog& watchdog);

  // `z` has the variables and forms of a feasible point, in their columns. Ends when a step gains less than
  // `tolerance`. Returns what the last step's vertex promised, which is zero at a stationary point.
  double descend(std::vector<double>& z, double tolerance);
  // About the objective's value there.
  [[nodiscard]] double valueAt(std::span<const double> z) const { return evaluate(z, nullptr); }

 private:
  double evaluate(std::span<const double> z, std::vector<double>* gradient) const;

  const SeparableForm& form_;
  const Decomposition& objective_;
  Watchdog& watchdog_;
  DualSimplex program_;
};

}  // namespace polybb
