#pragma once

#include "solvers/lp/basis_factor.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Minimizes a linear function by the dual and the primal simplex method. The bounds of the n columns are constraints 0
// to n - 1, and the rows follow. A basis is n constraints that hold with equality, so a new row or a narrower range
// leaves its factorization as it is. All ranges are finite, and so any basis can start the dual method. It proves
// nothing.
class SparseSimplex {
 public:
  static constexpr std::uint32_t kNone = ~std::uint32_t{0};

  explicit SparseSimplex(Watchdog& watchdog) : watchdog_(watchdog) {}

  // Begins a program. All columns come before the first row, whose largest entry should be about 1.
  void clear();
  std::uint32_t addColumn(double lower, double upper);
  // The entries are those that were added to nextRow().
  SparseVectors& nextRow() { return normals_; }
  std::uint32_t addRow(double lower, double upper);
  [[nodiscard]] std::uint32_t columnCount() const { return columns_; }
  [[nodiscard]] std::uint32_t constraintCount() const { return normals_.size(); }
  [[nodiscard]] std::span<const SparseVectors::Entry> normalOf(std::uint32_t k) const { return normals_[k]; }

  // Before the first solve(): the constraint should be in the first basis, at the given end.
  void activate(std::uint32_t k, bool is_at_upper);
  void setRange(std::uint32_t k, double lower, double upper);
  // By column, with a largest entry of about 1.
  void setCost(std::span<const double> cost);

  enum class Outcome : std::uint8_t { Solved, Infeasible, AboveCutoff, Unfinished };
  struct Limits {
    double cutoff;     // it may stop once the minimum is known to be above this
    double tolerance;  // of the minimum
    std::size_t steps;
  };
  Outcome solve(const Limits& limits);

  // The last outcome is described by these. The cost is about the sum of multiplier(place) times the normals of the
  // basis; after Infeasible, that sum is about minus `conflict().multiplier` times the normal of its constraint.
  [[nodiscard]] std::span<const std::uint32_t> basis() const { return now_.basis; }
  [[nodiscard]] std::span<const double> multipliers() const { return now_.duals; }
  [[nodiscard]] double valueOf(std::uint32_t k) const { return now_.values[k]; }
  [[nodiscard]] double lowerOf(std::uint32_t k) const { return now_.lower[k]; }
  [[nodiscard]] double upperOf(std::uint32_t k) const { return now_.upper[k]; }
  [[nodiscard]] bool isActive(std::uint32_t k) const { return now_.place_of[k] != kNone; }
  [[nodiscard]] bool isAtUpper(std::uint32_t k) const { return now_.side[k] < 0; }
  // About the bound that the multipliers give.
  [[nodiscard]] double estimate() const;
  // After Infeasible: this constraint, with this sign, cancels the basis with the coefficients of its normal.
  [[nodiscard]] SparseVectors::Entry conflict() const { return conflict_; }
  // For a conflict that is only rounding: widens that constraint, so that the next solve() gets past it.
  void giveWay();
  // The normal of a constraint as a sum of those of the basis, by place. It lasts until the next call or solve().
  std::span<const double> coefficientsOf(std::uint32_t k);
  // In multiplications, since the solver was made.
  [[nodiscard]] std::size_t work() const { return work_; }

  // For a trial after a solve(), in which only ranges change: restore() returns to the state of save().
  void save();
  void restore();

 private:
  struct State {
    std::vector<std::uint32_t> basis;  // by place, as are the duals
    std::vector<double> duals;
    std::vector<double> cost;  // by column, with the perturbations
    // By constraint.
    std::vector<std::uint32_t> place_of;
    std::vector<double> side;  // 1 at the lower end and -1 at the upper one, so that side * dual should not be negative
    std::vector<double> lower;
    std::vector<double> upper;
    std::vector<double> values;
  };
  // A constraint of the basis whose dual reaches zero at this length of the dual step.
  struct Breakpoint {
    double step;
    double rate;
    std::uint32_t place;
  };

  std::uint32_t finishConstraint(double lower, double upper);
  [[nodiscard]] double endOf(std::uint32_t k) const { return now_.side[k] > 0 ? now_.lower[k] : now_.upper[k]; }
  [[nodiscard]] double spanOf(std::uint32_t k) const { return now_.upper[k] - now_.lower[k]; }
  void count(std::size_t work);
  void factor();
  void findDuals();
  void findValues();
  void findRates();
  void shiftDual(std::uint32_t place, double dual);
  void makeDualFeasible(bool perturbs);
  void exchange(std::uint32_t place, std::uint32_t entering, double side);

  [[nodiscard]] std::uint32_t chooseViolated() const;
  std::uint32_t chooseLeaving(double side, double violation);
  bool takeDualStep(std::uint32_t entering);
  Outcome runDual(const Limits& limits, std::size_t& steps);

  [[nodiscard]] std::uint32_t chooseWrongDual(double tolerance) const;
  void takePrimalStep(std::uint32_t place);
  Outcome runPrimal(const Limits& limits, std::size_t& steps);

  Watchdog& watchdog_;
  std::uint32_t columns_ = 0;
  SparseVectors normals_;
  SparseVectors by_column_;  // of the first `indexed_` constraints
  std::uint32_t indexed_ = 0;
  std::vector<double> true_cost_;
  BasisFactor factor_;
  State now_;
  State saved_;
  std::size_t saved_length_ = 0;
  bool has_saved_factor_ = false;
  bool needs_factor_ = true;
  bool needs_duals_ = true;
  bool needs_values_ = true;

  std::vector<double> weights_;       // of Devex: by constraint in the dual method, and by place in the primal one
  std::vector<double> coefficients_;  // by place
  std::vector<double> direction_;     // by column
  std::vector<double> rates_;         // of the constraints along it
  std::vector<Breakpoint> breakpoints_;
  std::vector<std::uint32_t> flips_;
  std::vector<std::uint32_t> moving_;
  SparseVectors::Entry conflict_{};
  double shortfall_ = 0;  // of its constraint
  std::size_t work_ = 0;
};

}  // namespace polybb
