#pragma once

#include <random>

#include "solvers/local/descent.hpp"
#include "solvers/local/newton_system.hpp"

namespace polybb {

// The centre, unless that is far out. A generous range has its interest near zero.
std::vector<double> firstStartIn(const Box& box);

// A sparse primal-dual barrier method with a filter line search (Waechter and Biegler). The box may be unbounded.
//
// Each condition, a row or a nonlinear constraint, is written as  activity(x) - value - excess + shortfall = 0,  with
// the value in its range. The last two are zero until the steps jam. Then the conditions become elastic: those two take
// up the violation, at a price that rises until they vanish.
class BarrierDescent final : public Descent {
 public:
  // All but the box must outlive it.
  BarrierDescent(PointEvaluator& evaluator, const Rows& rows, const Box& box, Watchdog& watchdog);

  double descend(std::vector<double>& x, const Goal& goal) override;
  [[nodiscard]] std::span<const double> multipliers() const override {
    return std::span(multipliers_).first(rows_.count());
  }
  [[nodiscard]] std::span<const double> constraintMultipliers() const {
    return std::span(multipliers_).subspan(rows_.count());
  }
  [[nodiscard]] std::vector<Price> prices() const override;
  [[nodiscard]] std::uint64_t points() const override { return points_; }
  [[nodiscard]] std::uint64_t work() const override;

 private:
  // sign * (value - end) > 0. Quantities are the variables, and then the conditions' values, excesses and shortfalls.
  struct Side {
    std::uint32_t quantity;
    double sign;
    double end;
    double reach = kInfinity;  // the slack beyond which it no longer repels
    double multiplier = 0;

    [[nodiscard]] double slackAt(std::span<const double> values) const { return sign * (values[quantity] - end); }
  };
  struct Iterate {
    std::vector<double> values;
    std::vector<double> residuals;  // of the conditions
    double objective = 0;
    double merit = 0;  // with the barrier and the prices of elastic conditions
    double violation = 0;
  };
  enum class Progress : std::uint8_t { Going, Jammed, Ended };

  [[nodiscard]] bool isConstrained() const { return conditions_ > rows_.count(); }
  [[nodiscard]] std::size_t conditionOf(std::size_t quantity) const { return (quantity - variables_) % conditions_; }
  // With which a quantity that is no variable is taken off its condition's activity.
  [[nodiscard]] double signOf(std::size_t quantity) const { return quantity < variables_ + 2 * conditions_ ? 1 : -1; }
  [[nodiscard]] double costOf(std::size_t quantity) const;
  // The greatest of the conditions, in their sizes. Excesses and shortfalls count, or do not.
  [[nodiscard]] double worstViolation(bool with_elastic) const;

  void evaluate(Iterate& iterate);
  void rate(Iterate& iterate) const;
  bool linearize();
  bool start(std::span<const double> x, Start kind);
  void startConditions(double push);
  void resetFilter();
  bool restore();

  bool factor();
  bool solveFor(std::span<const double> residuals);
  bool findStep();
  [[nodiscard]] bool isCentred(double count) const;
  [[nodiscard]] double longestStep() const;
  void moveBy(double length);
  bool accepts(double length);
  double searchLine();
  void moveMultipliers(double length);

  [[nodiscard]] bool hasLastingViolation() const;
  [[nodiscard]] bool hasConflictingConditions() const;
  [[nodiscard]] bool hasEscaped() const;
  [[nodiscard]] bool isFeasible() const;
  Progress lowerBarrier(const Goal& goal);
  Progress step(const Goal& goal);
  // Returns whether it ends nearly feasible.
  bool follow(const Goal& goal);

  PointEvaluator& evaluator_;
  const Rows& rows_;
  Watchdog& watchdog_;
  std::size_t variables_;
  std::size_t conditions_;
  Box ranges_;  // of the variables and the conditions
  std::vector<Side> sides_;
  NewtonSystem system_;

  double barrier_ = 0;
  double elastic_price_ = 0;   // zero while the conditions are rigid
  std::vector<double> costs_;  // of each condition's excess and shortfall
  Iterate now_;
  Iterate trial_;
  std::vector<double> multipliers_;
  // Pairs of a violation and a merit, which no later point may exceed both of; and the conditions' weights in the
  // first.
  std::vector<std::pair<double, double>> filter_;
  std::vector<double> weights_;
  int short_steps_ = 0;
  int failures_ = 0;
  bool is_seeking_ = false;  // a feasible point, whatever its value
  double least_damping_ = 0;
  double first_unit_ = 0;
  int steps_at_barrier_ = 0;

  std::vector<double> slopes_;     // of the merit
  std::vector<double> stiffness_;  // the barrier's curvature; zero for what is fixed
  std::vector<double> solution_;
  std::vector<double> step_;
  double slope_ = 0;  // along the step

  std::minstd_rand random_;
  std::uint64_t descents_ = 0;
  std::uint64_t points_ = 0;
  std::uint64_t steps_ = 0;
};

}  // namespace polybb
