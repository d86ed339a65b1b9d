// One step of the barrier method: its direction, and its length.
#include "solvers/local/barrier.hpp"
#include "tuning/points.hpp"
#include "tuning/solvers.hpp"

namespace polybb {

// All but the variables are eliminated, which leaves 1 / stiffness on their condition's diagonal.
bool BarrierDescent::factor() {
  stiffness_.assign(now_.values.size(), 0);
  for (const Side& side : sides_) stiffness_[side.quantity] += side.multiplier / side.slackAt(now_.values);
  solution_.assign(stiffness_.begin(), stiffness_.begin() + static_cast<std::ptrdiff_t>(variables_));
  solution_.resize(ranges_.size());
  for (std::size_t k = variables_; k < stiffness_.size(); ++k) {
    if (stiffness_[k] > 0) solution_[variables_ + conditionOf(k)] += 1 / stiffness_[k];
  }
  return system_.factor(solution_, least_damping_);
}

// The unknowns are the step and the fall of the multipliers, so the regularization does not bias the conditions.
bool BarrierDescent::solveFor(std::span<const double> residuals) {
  const auto move_of = [&](std::size_t k, double multiplier) {
    return stiffness_[k] > 0 ? -(slopes_[k] + signOf(k) * multiplier) / stiffness_[k] : 0;
  };
  solution_.resize(ranges_.size());
  for (std::size_t j = 0; j < variables_; ++j) solution_[j] = system_.pull()[j] - slopes_[j];
  for (std::size_t i = 0; i < conditions_; ++i) {
    solution_[variables_ + i] = -residuals[i];
    for (std::size_t k = variables_ + i; k < stiffness_.size(); k += conditions_)
      solution_[variables_ + i] += signOf(k) * move_of(k, multipliers_[i]);
  }
  const bool is_accurate = system_.solve(solution_);
  step_ = solution_;
  step_.resize(stiffness_.size());
  for (std::size_t i = 0; i < conditions_; ++i) {
    for (std::size_t k = variables_ + i; k < stiffness_.size(); k += conditions_)
      step_[k] = move_of(k, multipliers_[i] - solution_[variables_ + i]);
  }
  return is_accurate;
}

bool BarrierDescent::findStep() {
  slopes_.assign(now_.values.size(), 0);
  for (std::size_t k = 0; k < (elastic_price_ > 0 ? slopes_.size() : variables_); ++k) slopes_[k] = costOf(k);
  for (const Side& side : sides_)
    slopes_[side.quantity] += side.sign * barrier_ * (1 / side.reach - 1 / side.slackAt(now_.values));
  while (!solveFor(now_.residuals)) {
    if (!factor()) return false;
  }
  slope_ = 0;
  for (std::size_t k = 0; k < slopes_.size(); ++k) slope_ += slopes_[k] * step_[k];
  return std::isfinite(slope_);
}

// Whether what is left to gain at this barrier is small beside `count` times the barrier.
bool BarrierDescent::isCentred(double count) const {
  double owed = 0;
  for (std::size_t k = 0; k < conditions_; ++k)
    owed += (multipliers_[k] - solution_[variables_ + k]) * now_.residuals[k];
  // Without an interior the multipliers are huge, and so is what rounding owes.
  if (steps_at_barrier_ > tuning::kStepsOfOwing) owed = 0;
  const double tolerated = tuning::kViolationPerBarrier * barrier_ / system_.unit();
  return std::abs(slope_ + owed) + std::abs(owed) <=
             (isConstrained() ? tuning::kCentredUnderConstraints : tuning::kCentred) * count * barrier_ +
                 tuning::kNoiseOfMerit * std::abs(now_.merit) &&
         worstViolation(false) <= std::max(tolerated, tuning::kNearlyFeasible);
}

double BarrierDescent::longestStep() const {
  double length = 1;
  for (const Side& side : sides_) {
    const double change = side.sign * step_[side.quantity];
    if (change < 0) length = std::min(length, -tolerances::kStepShare * side.slackAt(now_.values) / change);
  }
  return length;
}

void BarrierDescent::moveBy(double length) {
  trial_.values.resize(step_.size());
  for (std::size_t k = 0; k < step_.size(); ++k) trial_.values[k] = now_.values[k] + length * step_[k];
  evaluate(trial_);
  // An inequality that has more slack than predicted takes it, which lowers both the merit and the violation.
  for (std::size_t k = rows_.count(); k < conditions_; ++k) {
    if (trial_.residuals[k] > 0 && !isPoint(ranges_[variables_ + k]))
      trial_.values[variables_ + k] += std::exchange(trial_.residuals[k], 0);
  }
  rate(trial_);
}

// A nearly feasible point must lower the merit, if the step promises much of that. Any other may lower either.
bool BarrierDescent::accepts(double length) {
  const double merit = trial_.merit - tuning::kNoiseOfMerit * std::abs(now_.merit);
  const auto bars = [&](const auto& entry) { return trial_.violation >= entry.first && merit >= entry.second; };
  if (!std::isfinite(merit) || std::ranges::any_of(filter_, bars)) return false;
  const double promise = -slope_ / system_.unit();
  if (now_.violation <= tuning::kSlightViolation && promise > 0 && length * promise * promise >= now_.violation)
    return merit <= now_.merit + tuning::kArmijoShare * length * slope_;
  const std::pair entry((1 - tuning::kMarginOfFilter) * now_.violation,
                        now_.merit - tuning::kMarginOfFilter * now_.violation * system_.unit());
  if (bars(entry)) return false;
  filter_.push_back(entry);
  return true;
}

// Returns the length of the step to trial_, or 0. A full step along a curved constraint may look worse although it is
// good. Solving again with the residuals found there bends it back (a second-order correction).
double BarrierDescent::searchLine() {
  double length = longestStep();
  for (int tries = 0; tries < tuning::kMostBarrierBacktracks; ++tries, length *= tuning::kBarrierBacktrack) {
    moveBy(length);
    if (accepts(length)) return length;
    if (tries > 0 || !isConstrained() || !std::isfinite(trial_.merit) || trial_.violation <= now_.violation) continue;
    std::vector<double> straight = step_;
    std::vector<double> its_solution = solution_;
    for (std::size_t k = 0; k < conditions_; ++k) trial_.residuals[k] += length * now_.residuals[k];
    if (solveFor(trial_.residuals)) {
      const double bent = longestStep();
      moveBy(bent);
      if (accepts(length)) return bent;
    }
    step_.swap(straight);
    solution_.swap(its_solution);
  }
  return 0;
}

void BarrierDescent::moveMultipliers(double length) {
  const auto change_of = [&](const Side& side) {
    return (barrier_ - side.multiplier * side.sign * step_[side.quantity]) / side.slackAt(now_.values) -
           side.multiplier;
  };
  double dual = 1;
  for (const Side& side : sides_) {
    const double change = change_of(side);
    if (change < 0) dual = std::min(dual, -tolerances::kStepShare * side.multiplier / change);
  }
  for (Side& side : sides_) {
    const double central = barrier_ / side.slackAt(trial_.values);
    side.multiplier = std::clamp(side.multiplier + dual * change_of(side), central / tuning::kMostOffCentre,
                                 central * tuning::kMostOffCentre);
  }
  for (std::size_t k = 0; k < conditions_; ++k)
    multipliers_[k] -= (isConstrained() ? length : 1) * solution_[variables_ + k];
}

}  // namespace polybb
