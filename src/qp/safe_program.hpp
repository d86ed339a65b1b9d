#pragma once

#include <optional>

#include "qp/active_set.hpp"
#include "qp/quadratic_model.hpp"

namespace polybb {

// Proves bounds on a model over constraints. The search for a minimizer is approximate; each bound then comes from
// one inequality that holds for any point and any multipliers. A linear program is the case of a zero Hessian.
class SafeProgram {
 public:
  explicit SafeProgram(Watchdog& watchdog) : watchdog_(watchdog), program_(watchdog) {}

  QuadraticModel& model() { return model_; }
  Constraints& constraints() { return constraints_; }

  // A lower bound on the model, or infinity if the constraints are proved to conflict. It may settle for any bound
  // above `cutoff`, and may give away about `tolerance`.
  double minimize(double cutoff, double tolerance);

  // The rest needs a minimizer from the last call.
  [[nodiscard]] bool hasSolution() const { return has_solution_; }
  [[nodiscard]] const dense::Vector& solution() const { return program_.solution(); }

  // These hold at the points where the model is at most `upper`.
  // The range of a column, by its reduced cost alone. Call it before any narrow().
  [[nodiscard]] Interval byReducedCost(std::size_t column, double upper) const;
  [[nodiscard]] bool isAtBound(std::size_t column) const { return program_.isActive(column); }
  // Narrows the range `known` of slope . d, or of a column if `slope` is null. Empty if no point is left.
  Interval narrow(const double* slope, std::size_t column, Interval known, double upper);

 private:
  struct Tilt {
    double weight;  // of the quantity, against the model
    double reach;   // the predicted distance from the solution
  };

  [[nodiscard]] Tilt chooseTilt(double sign, double gap) const;
  // With point_ and multipliers_: a lower bound on scale * model + residual_ . d, which it leaves as its slope.
  double proveBound(bool with_model);

  Watchdog& watchdog_;
  QuadraticModel model_;
  Constraints constraints_;
  QuadraticProgram program_;
  bool has_solution_ = false;
  double bound_ = 0;
  dense::Matrix work_;
  dense::Vector floors_;
  dense::Vector raised_;
  dense::Vector root_diagonal_;
  dense::Vector point_;
  std::vector<double> multipliers_;  // one for each active constraint
  dense::Vector residual_;
  dense::Vector image_;
  dense::Vector components_;
};

}  // namespace polybb
