#pragma once

#include "solvers/local/descent.hpp"
#include "solvers/local/sparse_hessian.hpp"
#include "tuning/search.hpp"

namespace polybb {

// A primal-dual barrier method with a line search, for models that are too large for dense algebra. It damps the
// Hessian until the Newton system has the inertia of a minimum (Waechter and Biegler).
class BarrierDescent final : public Descent {
 public:
  // All but the box must outlive it.
  BarrierDescent(PointEvaluator& evaluator, const Rows& rows, const Box& box, Watchdog& watchdog);

  double descend(std::vector<double>& x, const Goal& goal) override;
  [[nodiscard]] std::span<const double> multipliers() const override { return multipliers_; }
  [[nodiscard]] std::uint64_t points() const override { return points_; }
  [[nodiscard]] std::uint64_t work() const override { return tuning::kCostOfDerivatives * points_; }

 private:
  // sign * (value - end) > 0. Quantities are the variables, then the rows.
  struct Side {
    std::uint32_t quantity;
    double sign;
    double end;
    double multiplier = 0;

    [[nodiscard]] double slackAt(std::span<const double> values) const { return sign * (values[quantity] - end); }
  };

  [[nodiscard]] bool isFixed(std::size_t quantity) const { return isPoint(ranges_[quantity]); }
  void startInside(std::span<const double> x, double push);
  [[nodiscard]] double residualOf(std::size_t row, std::span<const double> values) const;
  // The objective, the barrier and a penalty on the rows' residuals.
  double meritAt(std::span<const double> values);
  bool takeDerivatives();
  bool factorWithInertia();
  // Returns the merit's slope along the step.
  double findStep();
  // Returns the share of the step that it took.
  double searchLine(double slope);

  PointEvaluator& evaluator_;
  const Rows& rows_;
  Watchdog& watchdog_;
  std::size_t variables_;
  Box ranges_;
  std::vector<Side> sides_;
  SparseHessian hessian_;
  std::vector<SparseEntry> system_;
  std::unique_ptr<SparseLdl> factors_;

  double barrier_ = 0;
  double penalty_ = 0;
  double damping_ = 0;
  std::vector<double> values_;
  std::vector<double> slopes_;     // of the objective and the barrier
  std::vector<double> stiffness_;  // the barrier's curvature
  std::vector<double> diagonal_;
  std::vector<double> step_;
  std::vector<double> multipliers_;
  std::uint64_t points_ = 0;
};

}  // namespace polybb
