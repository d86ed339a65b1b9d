#pragma once

#include "proof/safe_bound.hpp"
#include "solvers/qp/active_set.hpp"
#include "solvers/qp/edge_walk.hpp"

namespace polybb {

// A quadratic program with proved answers: it takes guesses from the active-set method to the proofs of
// safe_bound.hpp. A linear program is the case of a zero Hessian.
class SafeProgram {
 public:
  explicit SafeProgram(Watchdog& watchdog) : watchdog_(watchdog), solver_(watchdog), walk_(watchdog) {}

  QuadraticModel& model() { return model_; }
  Constraints& constraints() { return constraints_; }

  // A lower bound on the model, or infinity if the constraints are proved to conflict. It may settle for any bound
  // above `cutoff`, and may give away about `tolerance`.
  double minimize(double cutoff, double tolerance);

  // The rest needs a minimizer.
  [[nodiscard]] bool hasSolution() const { return has_solution_; }
  [[nodiscard]] const dense::Vector& solution() const { return solver_.solution(); }
  [[nodiscard]] bool isAtBound(std::size_t column) const { return solver_.isActive(column); }

  // Of the rows that the minimizer lies on, until narrow() is called.
  [[nodiscard]] std::span<const DualGuess::Multiplier> multipliers() const { return guess_.multipliers; }
  // These hold at the points where the model is at most `upper`, and are empty if there is none.
  [[nodiscard]] Interval byReducedCost(std::size_t column, double upper) const {
    return narrowByReducedCost(bound_, constraints_, column, upper);
  }
  // Narrows the range `known` of the quantity. The final basis predicts good multipliers, so nothing is solved again.
  Interval narrow(LinearQuantity quantity, Interval known, double upper);

  // Adds the row that the model, which must be linear, is at most `upper`. Returns false if that cannot hold.
  bool startWalk(double upper);
  // After that: a lower bound on sign * column, and a point that comes near it. The box may shrink between calls.
  double leastOf(std::size_t column, double sign);
  [[nodiscard]] const dense::Vector& endOfWalk() const { return walk_.point(); }

 private:
  struct Tilt {
    double weight;  // of the quantity, against the model
    double reach;   // the predicted distance from the solution
  };

  [[nodiscard]] Tilt chooseTilt(double sign, double gap) const;
  // The solver's multipliers, less `weight` times components_.
  void guessMultipliers(double weight);

  Watchdog& watchdog_;
  QuadraticModel model_;
  Constraints constraints_;
  ActiveSetSolver solver_;
  EdgeWalk walk_;
  bool has_solution_ = false;
  SafeBound bound_;
  SafeBound scratch_;
  DualGuess guess_;
  dense::Vector floors_;
  dense::Vector step_;
  dense::Vector components_;
};

}  // namespace polybb
