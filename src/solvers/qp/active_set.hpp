#pragma once

#include <cstdint>

#include "proof/constraints.hpp"
#include "solvers/qp/packed_rows.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Minimizes d' M d / 2 + g . d for a positive definite M by the dual active-set method of Goldfarb and Idnani (1983).
// It works in plain doubles and proves nothing.
class ActiveSetSolver {
 public:
  explicit ActiveSetSolver(Watchdog& watchdog) : watchdog_(watchdog) {}

  enum class Outcome : std::uint8_t { Solved, AboveCutoff, Infeasible };

  // sign * constraint is at its lower end. After Infeasible, the multipliers are a ray.
  struct Active {
    std::uint32_t constraint;
    double sign;
    double multiplier;
  };

  // Must hold a conjugate basis for M before solve(). Afterwards its first rows are the directions that leave one
  // active constraint at unit speed, and the others are a conjugate basis of the active face.
  dense::Matrix& basis() { return basis_; }
  [[nodiscard]] const dense::Matrix& basis() const { return basis_; }

  Outcome solve(const dense::Matrix& hessian, const dense::Vector& gradient, const Constraints& constraints,
                double cutoff);

  // After Infeasible: goes on without the constraint that could not be met, for a conflict that proves to be rounding.
  Outcome resume(const dense::Vector& gradient, const Constraints& constraints, double cutoff);

  // After AboveCutoff: goes on, perhaps with another cutoff.
  Outcome iterate(const dense::Vector& gradient, const Constraints& constraints, double cutoff);

  [[nodiscard]] const dense::Vector& solution() const { return solution_; }
  [[nodiscard]] const std::vector<Active>& active() const { return active_; }
  [[nodiscard]] bool isActive(std::size_t constraint) const { return state_[constraint] == State::Active; }
  // components[k] = basis[k] . normal, for a normal that is column `column` if `normal` is null.
  void resolve(const double* normal, std::size_t column, dense::Vector& components) const;

 private:
  enum class State : std::uint8_t { Inactive, Active, Ignored };

  // The most violated constraint, and by how much. Equations come first.
  bool findViolated(const Constraints& constraints, Active& found, double& violation);
  // Steps until `entering` holds. Returns false if it cannot.
  bool enforce(const Constraints& constraints, Active entering, double violation);
  void activate(const Active& entering, double length_squared);
  void deactivate(std::size_t position);
  void refine(const dense::Vector& gradient, const Constraints& constraints);

  Watchdog& watchdog_;
  std::size_t size_ = 0;
  PackedRows hessian_;  // these two hold during solve() and resume()
  PackedRows rows_;
  dense::Matrix basis_;
  dense::Vector solution_;
  double value_ = 0;
  double noise_ = 0;  // of the value
  std::size_t steps_left_ = 0;
  std::vector<Active> before_ray_;
  std::vector<Active> active_;
  std::vector<State> state_;
  dense::Vector first_lengths_;  // the diagonal of the inverse of M
  dense::Vector components_;
  dense::Vector step_;
  dense::Vector scratch_;
  dense::Vector activities_;
};

}  // namespace polybb
