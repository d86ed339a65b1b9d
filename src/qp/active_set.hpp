#pragma once

#include <cstdint>

#include "numeric/dense.hpp"
#include "numeric/interval.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// A box, and rows with ranges. Constraint j is column j for j < size(), and row j - size() otherwise.
struct Constraints {
  Box box;
  dense::Matrix rows;
  Box ranges;

  void reset(std::size_t columns) {
    box.assign(columns, between(-1, 1));
    rows.reshape(0, columns);
    ranges.clear();
  }
  void addColumns(std::size_t count) {
    box.resize(box.size() + count, between(-1, 1));
    rows.enlarge(ranges.size(), ranges.size(), box.size());
  }
  [[nodiscard]] std::size_t size() const { return box.size(); }
  [[nodiscard]] const Interval& rangeOf(std::size_t j) const { return j < size() ? box[j] : ranges[j - size()]; }

  // Fill the zeroed row that startRow() returns, then finish it. The box must lie within [-1, 1].
  double* startRow() { return rows.startRow(ranges.size()); }
  // Scales the row exactly, to a reach of about 1, and drops it if it cannot bind. Returns false if it cannot hold.
  bool finishRow(const Interval& range);
  // A row whose range is so narrow that it acts as an equation.
  [[nodiscard]] bool isEquation(std::size_t j) const { return widthOf(rangeOf(j)) < 1e-9; }
};

// Minimizes d' M d / 2 + g . d for a positive definite M by the dual active-set method of Goldfarb and Idnani.
// It works in plain doubles and proves nothing; SafeProgram turns its multipliers into bounds.
class QuadraticProgram {
 public:
  explicit QuadraticProgram(Watchdog& watchdog) : watchdog_(watchdog) {}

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

  Outcome solve(const dense::Matrix& hessian, const dense::Vector& gradient, const Constraints& constraints,
                double cutoff);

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
  bool enforce(const dense::Matrix& hessian, const Constraints& constraints, Active entering, double violation);
  void activate(const Active& entering, double length_squared);
  void deactivate(const dense::Matrix& hessian, std::size_t position);
  void refine(const dense::Matrix& hessian, const dense::Vector& gradient, const Constraints& constraints);

  Watchdog& watchdog_;
  std::size_t size_ = 0;
  dense::Matrix basis_;
  dense::Vector solution_;
  double value_ = 0;
  std::vector<Active> active_;
  std::vector<State> state_;
  dense::Vector first_lengths_;  // the diagonal of the inverse of M
  dense::Vector components_;
  dense::Vector step_;
  dense::Vector scratch_;
  dense::Vector activities_;
};

}  // namespace polybb
