#include "solvers/local/barrier.hpp"

#include "tuning/search.hpp"
#include "tuning/solvers.hpp"

namespace polybb {

BarrierDescent::BarrierDescent(PointEvaluator& evaluator, const Rows& rows, const Box& box, Watchdog& watchdog)
    : evaluator_(evaluator),
      rows_(rows),
      watchdog_(watchdog),
      variables_(box.size()),
      ranges_(box),
      hessian_(evaluator.objective(), box.size() + rows.count()),
      multipliers_(rows.count()) {
  for (std::size_t i = 0; i < rows.count(); ++i) ranges_.push_back(rows.outer(i));
  for (std::uint32_t k = 0; k < ranges_.size(); ++k) {
    Interval& range = ranges_[k];
    if (isBounded(range) && widthOf(range) <= tuning::kFixedWidth * magnitude(range)) range = midpoint(range);
    if (isFixed(k)) continue;
    // Inequalities may hide an equation, which would leave no interior.
    const auto room = [&](double end) { return k < variables_ ? 0 : tuning::kRowTolerance * (1 + std::abs(end)); };
    if (range.lower() > -kInfinity) sides_.push_back({k, 1, range.lower() - room(range.lower())});
    if (range.upper() < kInfinity) sides_.push_back({k, -1, range.upper() + room(range.upper())});
  }
}

double BarrierDescent::residualOf(std::size_t row, std::span<const double> values) const {
  double residual = -values[variables_ + row];
  for (const auto& [variable, coefficient] : rows_.termsOf(row)) residual += coefficient * values[variable];
  return residual;
}

void BarrierDescent::startInside(std::span<const double> x, double push) {
  values_.assign(ranges_.size(), 0);
  for (std::size_t k = 0; k < ranges_.size(); ++k) {
    const Interval& range = ranges_[k];
    const double value = clampTo(range, k < variables_ ? x[k] : residualOf(k - variables_, values_));
    const double margin = push * std::min(widthOf(range), 1 + std::abs(value));
    values_[k] = std::max(range.lower() + margin, std::min(value, range.upper() - margin));
  }
}

double BarrierDescent::meritAt(std::span<const double> values) {
  watchdog_.poll(50 * (evaluator_.slots().size() + sides_.size()) + rows_.termCount());
  ++points_;
  double merit = evaluator_.value(values.first(variables_));
  for (const Side& side : sides_) merit -= barrier_ * std::log(side.slackAt(values));
  for (std::size_t i = 0; i < rows_.count(); ++i) merit += penalty_ * std::abs(residualOf(i, values));
  return merit;
}

bool BarrierDescent::takeDerivatives() {
  if (!evaluator_.differentiate(std::span(values_).first(variables_))) return false;
  hessian_.assign(evaluator_);
  const auto is_held = [&](std::uint32_t k) { return k < variables_ && isFixed(k); };
  system_.clear();
  std::ranges::copy_if(hessian_.entries(), std::back_inserter(system_),
                       [&](const SparseEntry& entry) { return !is_held(entry.row) && !is_held(entry.column); });
  for (std::uint32_t i = 0; i < rows_.count(); ++i) {
    for (const auto& [variable, coefficient] : rows_.termsOf(i)) {
      if (!is_held(variable)) system_.push_back({static_cast<std::uint32_t>(variables_ + i), variable, coefficient});
    }
  }
  if (!factors_) {
    factors_ = std::make_unique<SparseLdl>(hessian_.diagonal().size(), system_);
    if (factors_->work() <= tolerances::kMostFactorWork)
      watchdog_.reserve(factors_->entryCount() * (sizeof(double) + sizeof(int)));
  }
  factors_->setEntries(system_);
  return factors_->work() <= tolerances::kMostFactorWork;
}

// The rows' values are eliminated, which leaves -1 / stiffness on their diagonal.
bool BarrierDescent::factorWithInertia() {
  stiffness_.assign(ranges_.size(), 0);
  for (const Side& side : sides_) stiffness_[side.quantity] += side.multiplier / side.slackAt(values_);
  double log_unit = 0;
  for (std::size_t j = 0; j < variables_; ++j) {
    if (isFixed(j)) continue;
    const double size = std::abs(hessian_.diagonal()[j]) +
                        (std::abs(hessian_.gradient()[j]) + barrier_ / widthOf(ranges_[j])) / widthOf(ranges_[j]);
    log_unit += std::log(size + tuning::kSmall) / static_cast<double>(variables_);
  }
  const double unit = std::exp(log_unit);  // a typical curvature
  const std::size_t negatives = rows_.count() + (hessian_.diagonal().size() - ranges_.size()) / 2;
  for (double damping = damping_; damping < tuning::kHuge;) {
    diagonal_ = hessian_.diagonal();
    for (std::size_t k = 0; k < diagonal_.size(); ++k) {
      const bool is_extra = k >= ranges_.size();
      if (k < variables_) {
        diagonal_[k] = isFixed(k) ? kLargest : diagonal_[k] + stiffness_[k] + damping;
      } else if (is_extra && (k - ranges_.size()) % 2 == 0) {
        diagonal_[k] += tuning::kBarrierRegularization * unit;
      } else {
        diagonal_[k] = -tuning::kBarrierRegularization / unit - (is_extra || isFixed(k) ? 0 : 1 / stiffness_[k]);
      }
    }
    watchdog_.poll(static_cast<std::size_t>(factors_->work()) + 10 * diagonal_.size());
    if (factors_->factor(diagonal_) && factors_->negativePivots() == negatives) {
      damping_ = damping > tuning::kLeastDamping * unit ? damping / tuning::kSlowDampingRise : 0;
      return true;
    }
    damping = damping > 0 ? damping * tuning::kDampingRise : tuning::kSlightDamping * unit;
  }
  return false;
}

double BarrierDescent::findStep() {
  slopes_ = hessian_.gradient();
  slopes_.resize(ranges_.size());
  for (const Side& side : sides_) slopes_[side.quantity] -= side.sign * barrier_ / side.slackAt(values_);
  // Solving for the multipliers' change keeps the regularization from biasing the rows.
  step_.assign(diagonal_.size(), 0);
  for (std::size_t j = 0; j < variables_; ++j) step_[j] = -slopes_[j];
  double violation = 0;
  for (std::size_t i = 0; i < rows_.count(); ++i) {
    const std::size_t k = variables_ + i;
    for (const auto& [j, coefficient] : rows_.termsOf(i)) step_[j] += coefficient * multipliers_[i];
    const double residual = residualOf(i, values_);
    violation += std::abs(residual);
    step_[k] = -residual - (isFixed(k) ? 0 : (slopes_[k] + multipliers_[i]) / stiffness_[k]);
  }
  factors_->solve(step_);
  double slope = 0;
  double largest = 0;
  for (std::size_t k = 0; k < ranges_.size(); ++k) {
    if (k >= variables_) {
      double& multiplier = multipliers_[k - variables_];
      multiplier -= step_[k];
      largest = std::max(largest, std::abs(multiplier));
      step_[k] = -(slopes_[k] + multiplier) / stiffness_[k];
    }
    if (isFixed(k)) step_[k] = 0;
    slope += slopes_[k] * step_[k];
  }
  penalty_ = 2 * largest;
  return slope - penalty_ * violation;
}

double BarrierDescent::searchLine(double slope) {
  std::vector<double> multiplier_steps;
  double primal = 1;
  double dual = 1;
  for (const Side& side : sides_) {
    const double slack = side.slackAt(values_);
    const double change = side.sign * step_[side.quantity];
    const double own = multiplier_steps.emplace_back((barrier_ - side.multiplier * change) / slack - side.multiplier);
    if (change < 0) primal = std::min(primal, -tolerances::kStepShare * slack / change);
    if (own < 0) dual = std::min(dual, -tolerances::kStepShare * side.multiplier / own);
  }
  const double merit = meritAt(values_);
  std::vector<double> trial(values_.size());
  for (int tries = 0;; ++tries, primal *= tuning::kBacktrack) {
    if (tries == tuning::kMostBarrierBacktracks) return 0;
    for (std::size_t k = 0; k < trial.size(); ++k) trial[k] = values_[k] + primal * step_[k];
    if (meritAt(trial) <= merit + tuning::kArmijoShare * primal * slope + tuning::kNoiseOfMerit * std::abs(merit))
      break;
  }
  values_.swap(trial);
  for (std::size_t k = 0; k < sides_.size(); ++k) {
    const double central = barrier_ / sides_[k].slackAt(values_);
    sides_[k].multiplier = std::clamp(sides_[k].multiplier + dual * multiplier_steps[k],
                                      central / tuning::kMostOffCentre, central * tuning::kMostOffCentre);
  }
  return primal;
}

double BarrierDescent::descend(std::vector<double>& x, const Goal& goal) {
  const double tolerance = goal.tolerance / std::clamp(std::abs(goal.target), 1.0, tuning::kLarge);  // a share
  const double push = tuning::kPushesOfStart[static_cast<std::size_t>(goal.start)];
  startInside(x, push);
  if (sides_.empty() || !takeDerivatives()) return evaluator_.value(x);
  const auto count = static_cast<double>(sides_.size());
  barrier_ = tuning::kLeastDescentTolerance / count;
  for (std::size_t j = 0; j < variables_; ++j) {
    const double slack = std::min(values_[j] - ranges_[j].lower(), ranges_[j].upper() - values_[j]);
    barrier_ +=
        push / tuning::kPushesOfStart[0] * tuning::kFirstBarrier * std::abs(hessian_.gradient()[j]) * slack / count;
  }
  for (Side& side : sides_) side.multiplier = barrier_ / side.slackAt(values_);
  std::ranges::fill(multipliers_, 0.0);
  damping_ = 0;
  for (int step = 0, failures = 0; step < tuning::kMostBarrierSteps && factorWithInertia(); ++step) {
    const double value = evaluator_.valueAfterDerivatives();
    const double least = std::max({tolerance * std::max(1.0, std::abs(value)),
                                   tuning::kBarrierAccuracy * std::abs(value), tuning::kLeastDescentTolerance}) /
                         count;
    double slope = findStep();
    // What is left to gain at this barrier is small beside what the barrier itself costs.
    if (-slope <= tuning::kCentred * count * barrier_ || failures > 0) {
      if (barrier_ <= least && (failures > 0 || -slope <= tuning::kCentred * barrier_ * std::sqrt(count))) break;
      barrier_ = std::max(least, barrier_ * tuning::kBarrierFall);
      slope = findStep();
    }
    failures = searchLine(slope) > 0 ? 0 : failures + 1;
    if (failures > tuning::kMostBacktracks || !takeDerivatives()) break;
  }
  std::ranges::copy(std::span(values_).first(variables_), x.begin());
  return evaluator_.value(x);
}

}  // namespace polybb
