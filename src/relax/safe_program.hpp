#pragma once

#include "proof/safe_bound.hpp"
#include "solvers/qp/active_set.hpp"

namespace polybb {

// A quadratic program with proved answers: it takes guesses from the active-set method to the proofs of
// safe_bound.hpp. A linear program is the case of a zero Hessian.
class SafeProgram {
 public:
  explicit SafeProgram(Watchdog& watchdog) : watchdog_(watchdog), solver_(watchdog) {}

  QuadraticModel& model() { return model_; }
  Constraints& constraints() { return constraints_; }

  // A lower bound on the model, or infinity if the constraints are proved to conflict. It may settle for any bound
  // above `cutoff`, and may give away about `tolerance`.
  double minimize(double cutoff, double tolerance);

  // The rest needs a minimizer.
  [[nodiscard]] bool hasSolution() const { return has_solution_; }
  [[nodiscard]] const dense::Vector& solution() const { return solver_.solution(); }
  [[nodiscard]] bool isAtBound(std::size_t column) const { return solver_.isActive(column); }

  // These hold at the points where the model is at most `upper`, and are empty if there is none.
  [[nodiscard]] Interval byReducedCost(std::size_t column, double upper) const {
    return narrowByReducedCost(bound_, constraints_, column, upper);
  }
  // Narrows the range `known` of the quantity. The final basis predicts good multipliers, so nothing is solved again.
  Interval narrow(LinearQuantity quantity, Interval known, double upper);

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
  bool has_solution_ = false;
  SafeBound bound_;
  SafeBound scratch_;
  DualGuess guess_;
  dense::Vector floors_;
  dense::Vector step_;
  dense::Vector components_;
};

}  // namespace polybb
