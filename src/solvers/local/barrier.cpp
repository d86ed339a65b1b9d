#include "solvers/local/barrier.hpp"

#include "tuning/points.hpp"
#include "tuning/solvers.hpp"

namespace polybb {

std::vector<double> firstStartIn(const Box& box) {
  std::vector<double> x;
  for (const Interval& side : box) {
    const double origin = clampTo(side, 0);
    const double reach = tuning::kReachOfFirstStart * (1 + std::abs(origin));
    x.push_back(isBounded(side) ? std::clamp(midpoint(side), origin - reach, origin + reach) : origin);
  }
  return x;
}

BarrierDescent::BarrierDescent(PointEvaluator& evaluator, const Rows& rows, const Box& box, Watchdog& watchdog)
    : evaluator_(evaluator),
      rows_(rows),
      watchdog_(watchdog),
      variables_(box.size()),
      conditions_(rows.count() + evaluator.objective().constraints.size()),
      system_(evaluator, rows, watchdog),
      multipliers_(conditions_) {
  ranges_ = box;
  for (std::size_t i = 0; i < rows_.count(); ++i) ranges_.push_back(rows_.outer(i));
  for (const auto& constraint : evaluator_.objective().constraints)
    ranges_.push_back(between(0, constraint.is_equation ? 0 : kInfinity));
  for (Interval& range : ranges_) {
    if (isBounded(range) && widthOf(range) <= tuning::kFixedWidth * magnitude(range)) range = midpoint(range);
  }
}

std::uint64_t BarrierDescent::work() const {
  return isConstrained() ? steps_ / tuning::kBarrierStepsPerCharge : tuning::kCostOfDerivatives * points_;
}

// An inequality that is further from its end than its multiplier is from zero is slack.
std::vector<Price> BarrierDescent::prices() const {
  std::vector<Price> all;
  for (std::size_t k = rows_.count(); k < conditions_ && !weights_.empty(); ++k) {
    const auto& constraint = evaluator_.objective().constraints[k - rows_.count()];
    const double distance = now_.values[variables_ + k] * weights_[k];
    if (constraint.is_equation || multipliers_[k] > distance * weights_[k] * system_.unit())
      all.push_back({constraint.slot, multipliers_[k]});
  }
  return all;
}

double BarrierDescent::costOf(std::size_t quantity) const {
  if (quantity < variables_) return system_.gradient()[quantity];
  return quantity < variables_ + conditions_ ? 0 : costs_[conditionOf(quantity)];
}

double BarrierDescent::worstViolation(bool with_elastic) const {
  double worst = 0;
  for (std::size_t k = 0; k < conditions_; ++k) {
    double residual = now_.residuals[k];
    if (with_elastic) {
      const double activity = residual + now_.values[variables_ + k] + now_.values[variables_ + conditions_ + k] -
                              now_.values[variables_ + 2 * conditions_ + k];
      residual = activity - clampTo(ranges_[variables_ + k], activity);
    }
    worst = std::max(worst, orHighest(std::abs(residual)) / system_.sizeOf(variables_ + k));
  }
  return worst;
}

void BarrierDescent::evaluate(Iterate& iterate) {
  watchdog_.poll(50 * (evaluator_.slots().size() + sides_.size()) + rows_.termCount());
  ++points_;
  const std::span<const double> values = iterate.values;
  iterate.objective = evaluator_.value(values.first(variables_));
  iterate.residuals.resize(conditions_);
  for (std::size_t k = 0; k < conditions_; ++k) {
    double activity = 0;
    if (k < rows_.count()) {
      for (const auto& [variable, coefficient] : rows_.termsOf(k)) activity += coefficient * values[variable];
    } else {
      activity = evaluator_.slots()[evaluator_.objective().constraints[k - rows_.count()].slot];
    }
    const std::size_t own = variables_ + k;
    iterate.residuals[k] = activity - values[own] - values[own + conditions_] + values[own + 2 * conditions_];
  }
}

void BarrierDescent::rate(Iterate& iterate) const {
  iterate.merit = iterate.objective;
  for (const Side& side : sides_) {
    const double slack = side.slackAt(iterate.values);
    iterate.merit += barrier_ * (slack / side.reach - std::log(slack));
    if (side.quantity >= variables_ + conditions_) iterate.merit += costOf(side.quantity) * slack;
  }
  iterate.violation = 0;
  for (std::size_t k = 0; k < conditions_; ++k)
    iterate.violation += std::max(0.0, std::abs(iterate.residuals[k]) * weights_[k] - tuning::kNoiseOfCondition);
}

bool BarrierDescent::linearize() {
  return system_.linearize(std::span(now_.values).first(variables_), multipliers_, ranges_);
}

// A violated inequality starts as far inside as it is outside, or its first steps would be tiny.
void BarrierDescent::startConditions(double push) {
  for (std::uint32_t k = variables_; k < ranges_.size(); ++k) {
    const Interval& range = ranges_[k];
    const double activity = now_.residuals[k - variables_];
    const double value = clampTo(range, activity);
    const double margin = std::min(push * system_.sizeOf(k) + std::abs(activity - value), 0.5 * widthOf(range));
    now_.values[k] = std::max(range.lower() + margin, std::min(value, range.upper() - margin));
    now_.residuals[k - variables_] -= now_.values[k];
    if (isPoint(range)) continue;
    // Inequalities among the rows may hide an equation, which would leave no interior.
    const auto room = [&](double end) { return isConstrained() ? 0 : tuning::kRowTolerance * (1 + std::abs(end)); };
    if (range.lower() > -kInfinity) sides_.push_back({k, 1, range.lower() - room(range.lower())});
    if (range.upper() < kInfinity) sides_.push_back({k, -1, range.upper() + room(range.upper())});
  }
}

bool BarrierDescent::start(std::span<const double> x, Start kind) {
  const double push = tuning::kPushesOfStart[static_cast<std::size_t>(kind)];
  now_.values.assign(variables_ + 3 * conditions_, 0);
  sides_.clear();
  for (std::uint32_t j = 0; j < variables_; ++j) {
    const Interval& range = ranges_[j];
    const double size = std::min(widthOf(range), 1 + std::abs(clampTo(range, x[j])));
    // Constraints often have no slopes at a symmetric start, such as the centre.
    const double shake =
        isConstrained() ? tuning::kShakeOfStart * push * size * std::uniform_real_distribution(-1.0, 1.0)(random_) : 0;
    now_.values[j] = std::max(range.lower() + push * size, std::min(x[j] + shake, range.upper() - push * size));
    if (isPoint(range)) continue;
    const bool is_open = widthOf(range) > tuning::kFarthestEnd * size;
    for (const auto& [sign, end] : {std::pair(1.0, range.lower()), std::pair(-1.0, range.upper())}) {
      if (std::abs(end - now_.values[j]) <= tuning::kFarthestEnd * size)
        sides_.push_back({j, sign, end, is_open ? tuning::kReachOfBarrier * size : kInfinity});
    }
  }
  std::ranges::fill(multipliers_, 0.0);
  elastic_price_ = 0;
  short_steps_ = failures_ = 0;
  system_.reset(is_seeking_);
  evaluate(now_);
  if (std::isnan(now_.objective) || !linearize()) return false;
  startConditions(push);
  first_unit_ = system_.unit();

  const auto count = static_cast<double>(sides_.size() + 1);
  barrier_ = 0;
  for (std::size_t j = 0; j < variables_; ++j) {
    const double slack = std::min(now_.values[j] - ranges_[j].lower(), ranges_[j].upper() - now_.values[j]);
    barrier_ += tuning::kFirstBarrier * std::abs(system_.gradient()[j]) * slack / count;
  }
  const auto& firsts = tuning::kFirstConstrainedBarriers;
  if (isConstrained() || !(barrier_ < kInfinity)) barrier_ = firsts[(descents_ - 1) % firsts.size()] * system_.unit();
  barrier_ = barrier_ * (isConstrained() && kind == Start::Feasible ? 1 : push / tuning::kPushesOfStart[0]) +
             tuning::kLeastDescentTolerance / count;
  for (Side& side : sides_) side.multiplier = barrier_ / side.slackAt(now_.values);
  resetFilter();
  return true;
}

void BarrierDescent::resetFilter() {
  weights_.resize(conditions_);
  for (std::size_t k = 0; k < conditions_; ++k) weights_[k] = 1 / system_.sizeOf(variables_ + k);
  rate(now_);
  steps_at_barrier_ = 0;
  least_damping_ = is_seeking_ ? tuning::kDampingOfSeeking : 0;
  filter_.assign(1, {tuning::kMostGrowthOfViolation * std::max(1.0, now_.violation), -kInfinity});
}

// Gives each condition the excess and the shortfall that satisfy it at the least merit. The next step then descends.
bool BarrierDescent::restore() {
  if (conditions_ == 0 || elastic_price_ > (is_seeking_ ? tuning::kMostPriceOfSeeking : tuning::kMostElasticPrice))
    return false;
  if (elastic_price_ == 0) {
    elastic_price_ = tuning::kFirstElasticPrice;
    for (std::uint32_t k = variables_ + conditions_; k < now_.values.size(); ++k) sides_.push_back({k, 1, 0});
  }
  std::ranges::fill(multipliers_, 0.0);
  system_.reset(is_seeking_);
  if (!linearize()) return false;
  const double price = elastic_price_ * system_.unit();
  barrier_ = std::max(barrier_, tuning::kBarrierPerViolation * price * worstViolation(true));
  costs_.resize(conditions_);
  for (std::size_t k = 0; k < conditions_; ++k) {
    double& excess = now_.values[variables_ + conditions_ + k];
    double& shortfall = now_.values[variables_ + 2 * conditions_ + k];
    costs_[k] = price / system_.sizeOf(variables_ + k);
    const double residual = std::exchange(now_.residuals[k], 0) + excess - shortfall;
    const double least = barrier_ / costs_[k];
    const double lesser = (least + least * least / (std::hypot(least, residual) + std::abs(residual))) / 2;
    excess = lesser + std::max(residual, 0.0);
    shortfall = lesser + std::max(-residual, 0.0);
  }
  for (Side& side : sides_) side.multiplier = barrier_ / side.slackAt(now_.values);
  short_steps_ = failures_ = 0;
  resetFilter();
  return true;
}

// A slight one is put up with at the highest price, since the constraints may conflict by rounded data.
bool BarrierDescent::hasLastingViolation() const {
  if (elastic_price_ * tuning::kElasticPriceRise > tuning::kMostElasticPrice && isFeasible()) return false;
  const auto lasts = [&](const Side& side) {
    return side.quantity >= variables_ + conditions_ &&
           costOf(side.quantity) * now_.values[side.quantity] > tuning::kLastingViolation * barrier_;
  };
  return std::ranges::any_of(sides_, lasts) && worstViolation(true) > tuning::kNearlyFeasible;
}

// On a convex model, the barrier costs `count` times itself.
BarrierDescent::Progress BarrierDescent::lowerBarrier(const Goal& goal) {
  const auto count = static_cast<double>(sides_.size() + 1);
  const double cost = count * barrier_;
  const double value = std::abs(now_.objective);
  // Steps along a flat valley gain nothing, and leave the constraints. Damping turns them into projections.
  if (isConstrained() && steps_at_barrier_ > tuning::kStepsBeforeProjecting && std::abs(slope_) <= cost)
    least_damping_ = std::max(tuning::kProjectingDampingRise * least_damping_, tuning::kFirstProjectingDamping);
  const bool is_stuck = failures_ > 0 || (least_damping_ > tuning::kDampingOfConflict && isFeasible());
  if (!is_stuck && !isCentred(count)) return Progress::Going;
  if (hasLastingViolation()) {
    elastic_price_ *= tuning::kElasticPriceRise;
    return Progress::Jammed;
  }
  const bool is_settled = isConstrained() && cost < tuning::kCostOfSettledDescent * (value + system_.unit());
  if (is_settled && now_.objective - tuning::kHopelessCosts * cost > goal.target) return Progress::Ended;

  const double share = goal.tolerance / std::clamp(std::abs(goal.target), 1.0, tuning::kLarge);
  const double least = std::max(
      tuning::kLeastDescentTolerance,
      isConstrained() ? std::max(goal.tolerance, std::max(goal.accuracy, tuning::kFinestBarrierAccuracy) * value)
                      : std::max(share * std::max(1.0, value), tuning::kBarrierAccuracy * value));
  if (cost <= 2 * least) {
    const bool is_polished = !isConstrained() || worstViolation(false) <= tuning::kNoiseOfCondition ||
                             least_damping_ > tuning::kMostProjectingDamping;
    return is_stuck || (is_polished && isCentred(std::sqrt(count))) ? Progress::Ended : Progress::Going;
  }
  barrier_ = std::max(least / count, barrier_ * tuning::kBarrierFall);
  resetFilter();
  return findStep() ? Progress::Going : Progress::Ended;
}

// Only the regularization lets such a step exist.
bool BarrierDescent::hasConflictingConditions() const {
  if (elastic_price_ > 0 || !isConstrained() || worstViolation(false) <= tuning::kMostViolationToRestore) return false;
  for (std::size_t k = variables_; k < ranges_.size(); ++k) {
    if (std::abs(solution_[k]) * system_.sizeOf(k) > tuning::kMostRigidMultiplier * system_.unit()) return true;
  }
  return false;
}

// To infinity, or to a pole of the objective that the constraints shut out.
bool BarrierDescent::hasEscaped() const {
  for (std::size_t j = 0; j < variables_; ++j) {
    if (std::abs(now_.values[j]) > tuning::kFarthestEnd && !isBounded(ranges_[j])) return true;
  }
  return isConstrained() && system_.unit() > tuning::kGrowthAtPole * first_unit_ &&
         worstViolation(true) > tuning::kNearlyFeasible;
}

BarrierDescent::Progress BarrierDescent::step(const Goal& goal) {
  ++steps_;
  ++steps_at_barrier_;
  if (!factor() || !findStep()) return Progress::Ended;
  if (const Progress progress = lowerBarrier(goal); progress != Progress::Going) return progress;
  if (hasConflictingConditions()) return Progress::Jammed;
  const double length = searchLine();
  const bool is_violated = worstViolation(false) > tuning::kNearlyFeasible;
  if (length == 0 && is_violated) return Progress::Jammed;
  if (length == 0) return ++failures_ > tuning::kMostBacktracks ? Progress::Ended : Progress::Going;
  failures_ = 0;
  moveMultipliers(length);
  std::swap(now_, trial_);
  if (!linearize() || hasEscaped() || (is_seeking_ && isFeasible())) return Progress::Ended;
  short_steps_ = length < tuning::kShortStep && is_violated && isConstrained() ? short_steps_ + 1 : 0;
  const int most = elastic_price_ > 0 ? tuning::kMostShortElasticSteps : tuning::kMostShortSteps;
  return short_steps_ >= most ? Progress::Jammed : Progress::Going;
}

bool BarrierDescent::isFeasible() const {
  return worstViolation(true) <= (is_seeking_ ? tuning::kViolationOfSeeking : tuning::kMostViolationToRestore);
}

bool BarrierDescent::follow(const Goal& goal) {
  const int most = isConstrained() ? tuning::kMostConstrainedSteps : tuning::kMostBarrierSteps;
  for (int count = 0, restorations = 0; count < most; ++count) {
    const Progress progress = step(goal);
    if (progress == Progress::Ended) break;
    if (progress == Progress::Jammed && (++restorations > tuning::kMostRestorations || !restore())) break;
  }
  return !isConstrained() || isFeasible();
}

// The objective may lead away from the feasible set. Then the descent starts anew, and first seeks that set alone.
double BarrierDescent::descend(std::vector<double>& x, const Goal& goal) {
  constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();
  ++descents_;
  is_seeking_ = false;
  // A start that satisfies the rows alone may be far from the constraints.
  const Start kind = isConstrained() && goal.start == Start::Feasible ? Start::Anywhere : goal.start;
  if (!start(x, kind)) return isConstrained() ? kUndefined : evaluator_.value(x);
  const auto leave = [&](bool is_feasible) {
    std::ranges::copy(std::span(now_.values).first(variables_), x.begin());
    return is_feasible ? now_.objective : kUndefined;
  };
  if (follow(goal)) return leave(true);
  is_seeking_ = true;
  if (std::isnan(leave(start(x, Start::Anywhere) && restore() && follow({})))) return kUndefined;
  is_seeking_ = false;
  return leave(start(x, Start::Feasible) && follow(goal));
}

}  // namespace polybb
