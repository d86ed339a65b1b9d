#pragma once

#include <map>

#include "relax/separable/separable_relaxation.hpp"

namespace polybb {

// Minimizes and maximizes columns over the rows of a separable relaxation. All that it returns is proved in
// lagrangian.hpp. Needs RoundUpward.
class RangeOptimizer {
 public:
  // All must outlive it.
  RangeOptimizer(const SeparableForm& form, const SeparableRelaxation& relaxation, Watchdog& watchdog)
      : form_(form), relaxation_(relaxation), watchdog_(watchdog) {}

  // Call it after each solution of the relaxation.
  void restart();
  // It may be empty. A column that `recurs` keeps its two bases for next time.
  Interval optimized(std::uint32_t column, bool recurs);

 private:
  // A lower bound on the sum; infinity if no point is left.
  double minimize(DualSimplex& program, std::span<const SeparableForm::Operand> terms, double tolerance);
  double minimizeQuotient(DualSimplex& program, const SeparableForm::Product& quotient, double sign);
  void notePoint(std::span<const double> z);

  const SeparableForm& form_;
  const SeparableRelaxation& relaxation_;
  Watchdog& watchdog_;
  std::map<std::pair<std::uint32_t, double>, DualSimplex> programs_;  // by column and sign
  Box box_;
  Box seen_;  // the hull of the solutions, into which no program can cut
};

}  // namespace polybb
