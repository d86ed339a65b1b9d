#include "solvers/local/sqp.hpp"

#include "tuning/constraints.hpp"

namespace polybb {

SqpDescent::SqpDescent(PointEvaluator& evaluator, const Rows& rows, Box box, Watchdog& watchdog)
    : evaluator_(evaluator),
      objective_(evaluator.objective()),
      rows_(rows),
      box_(std::move(box)),
      watchdog_(watchdog),
      conditions_(objective_.constraints.size() + rows.count()),
      scales_(box_.size()),
      units_(box_.size()),
      solver_(watchdog) {
  jacobian_.setZero(conditions_.size(), box_.size());
  for (std::size_t row = 0; row < rows.count(); ++row) {
    for (const auto& [variable, coefficient] : rows.termsOf(row))
      jacobian_[objective_.constraints.size() + row][variable] = coefficient;
  }
}

std::vector<Price> SqpDescent::prices() const {
  std::vector<Price> all;
  for (std::size_t k = 0; k < objective_.constraints.size(); ++k) {
    if (conditions_[k].multiplier != 0) all.push_back({objective_.constraints[k].slot, conditions_[k].multiplier});
  }
  return all;
}

double SqpDescent::evaluate(std::span<const double> x) {
  ++work_;
  const double value = evaluator_.value(x);
  const std::size_t nonlinear = objective_.constraints.size();
  for (std::size_t k = 0; k < nonlinear; ++k) conditions_[k].value = evaluator_.slots()[objective_.constraints[k].slot];
  for (std::size_t row = 0; row < rows_.count(); ++row) {
    double& total = conditions_[nonlinear + row].value = 0;
    for (const auto& [variable, coefficient] : rows_.termsOf(row)) total += coefficient * x[variable];
  }
  return value;
}

// Also sets the conditions to what the model allows.
bool SqpDescent::linearize(std::span<const double> x, bool with_hessian) {
  work_ += tuning::kCostOfDerivatives;
  watchdog_.poll(evaluator_.slots().size() * (20 + x.size()));
  const std::vector<Price> weights = with_hessian ? prices() : std::vector<Price>();
  std::vector<std::size_t> fixed;
  if (!evaluator_.derivatives(x, gradient_, hessian_, weights)) {
    // An infinite slope at a bound is finite just inside it.
    trial_.assign(x.begin(), x.end());
    for (std::size_t i = 0; i < x.size(); ++i) trial_[i] += tuning::kDomainSlack * (midpoint(box_[i]) - x[i]);
    if (!evaluator_.derivatives(trial_, gradient_, hessian_, weights)) {
      // At any other edge of the domain, the variables that it does not involve can still descend.
      if (with_hessian) fixed = evaluator_.derivativesAlongEdges(x, gradient_, hessian_, weights);
      if (fixed.empty()) return false;
    }
  }
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double size =
        std::max(std::abs(x[i]), tuning::kSmallestScale * std::min(widthOf(box_[i]), tuning::kWidestScale));
    scales_[i] = std::min(widthOf(box_[i]), tuning::kScalePerSize * size);
  }
  for (const std::size_t i : fixed) scales_[i] = 0;
  const std::size_t nonlinear = objective_.constraints.size();
  for (std::size_t k = 0; k < conditions_.size(); ++k) {
    Condition& condition = conditions_[k];
    condition.noise = 0;
    if (k < nonlinear) {
      const auto [slot, is_equation] = objective_.constraints[k];
      std::copy_n(evaluator_.gradientOf(slot), jacobian_.width(), jacobian_[k]);
      condition.allowed = between(0, is_equation ? 0 : kInfinity);
      condition.noise = evaluator_.sizeOfTerms(slot);
    } else {
      condition.allowed = rows_.outer(k - nonlinear);
    }
    condition.size = tuning::kSmall;
    for (std::size_t i = 0; i < x.size(); ++i) {
      condition.size += std::abs(jacobian_[k][i]) * scales_[i];
      condition.noise += std::abs(jacobian_[k][i] * x[i]);
    }
    condition.size += kUlp * condition.noise;
    condition.noise *= kUlp;
    if (!(condition.size < tuning::kHuge)) return false;
  }
  return true;
}

double SqpDescent::violation() const {
  double total = 0;
  for (const Condition& condition : conditions_)
    total += std::abs(condition.value - clampTo(condition.allowed, condition.value)) / condition.size;
  return total;
}

// The step removes `share` of each violation, to first order.
bool SqpDescent::describeStep(std::span<const double> x, const Box& box, double trust, double share) {
  constexpr double kReach = 1.5;  // Constraints leaves such a row as it is
  program_.reset(x.size());
  origins_.clear();
  for (std::size_t i = 0; i < x.size(); ++i) {
    units_[i] = isPoint(box[i]) ? 0 : std::min(widthOf(box_[i]), trust * scales_[i]);
    if (units_[i] > 0) program_.box[i] = (box[i] - x[i]) / units_[i];
    program_.box[i] =
        between(std::clamp(program_.box[i].lower(), -1.0, 1.0), std::clamp(program_.box[i].upper(), -1.0, 1.0));
  }
  for (std::size_t k = 0; k < conditions_.size(); ++k) {
    double* row = program_.startRow();
    for (std::size_t i = 0; i < x.size(); ++i) row[i] = jacobian_[k][i] * units_[i];
    const double factor = kReach / dense::sumOfMagnitudes(row, program_.rows.width());
    if (!(factor < tuning::kLarge)) continue;
    for (std::size_t i = 0; i < x.size(); ++i) row[i] *= factor;
    const Interval& allowed = conditions_[k].allowed;
    const double from =
        conditions_[k].value + (1 - share) * (clampTo(allowed, conditions_[k].value) - conditions_[k].value);
    const bool is_equation = widthOf(allowed) <= conditions_[k].noise;
    const double lower = (allowed.lower() - from) * factor;
    if (!program_.finishRow(between(lower, is_equation ? lower : (allowed.upper() - from) * factor))) return false;
    if (program_.ranges.size() > origins_.size()) origins_.emplace_back(k, factor);
  }
  return true;
}

// Negative curvature across the conditions that are held does not matter, so a penalty on missing them hides it.
bool SqpDescent::factorHessian() {
  const std::size_t size = units_.size();
  scaled_hessian_.setZero(size, size);
  dense::setZero(scaled_gradient_, size);
  dense::setZero(floors_, size);
  double slope = tuning::kSmall;
  double bend = 0;
  for (std::size_t i = 0; i < size; ++i) {
    scaled_gradient_[i] = gradient_[i] * units_[i];
    for (std::size_t j = 0; j < size; ++j) scaled_hessian_[i][j] = hessian_[i][j] * units_[i] * units_[j];
    slope = std::max(slope, std::abs(scaled_gradient_[i]));
    bend = std::max(bend, dense::sumOfMagnitudes(scaled_hessian_[i], scaled_hessian_.width()));
  }
  const auto add_damping = [&](double amount) {
    for (std::size_t i = 0; i < size; ++i) {
      floors_[i] = tolerances::kNoiseOfPivot * std::abs(scaled_hessian_[i][i]) + tuning::kFloorOfSlope * slope;
      scaled_hessian_[i][i] += amount;
    }
    watchdog_.poll(size * size * size);
    factored_.assign(scaled_hessian_, size);
    return dense::conjugateBasis(factored_, size, floors_.data(), nullptr, solver_.basis());
  };
  if (add_damping(tuning::kLeastDampingOfStep * slope)) return true;
  const double penalty = tuning::kPenaltyOfHeld * bend;
  for (const auto& [number, sign] : held_) {
    const auto origin = std::ranges::find(origins_, number, &std::pair<std::size_t, double>::first);
    if (number >= conditions_.size()) {
      const std::size_t i = number - conditions_.size();
      scaled_hessian_[i][i] += penalty;
    } else if (origin != origins_.end()) {
      const auto r = static_cast<std::size_t>(origin - origins_.begin());
      const double end = sign > 0 ? program_.ranges[r].lower() : program_.ranges[r].upper();
      dense::addOuter(scaled_hessian_[0], size, penalty, program_.rows[r], program_.rows[r], scaled_hessian_.width());
      dense::addMultiple(scaled_gradient_.data(), -penalty * end, program_.rows[r], scaled_hessian_.width());
    }
  }
  if (!held_.empty() && add_damping(0)) return true;
  for (damping_ = std::max(damping_ / tuning::kDampingFall, tuning::kFirstDamping); damping_ < tuning::kMostDamping;
       damping_ *= tuning::kDampingRise) {
    if (add_damping(damping_ * bend)) return true;
  }
  return false;
}

bool SqpDescent::solveStep() {
  ++work_;
  return solver_.solve(scaled_hessian_, scaled_gradient_, program_, kInfinity) == ActiveSetSolver::Outcome::Solved &&
         dense::sumOfMagnitudes(solver_.solution().data(), solver_.solution().size()) < kInfinity;
}

bool SqpDescent::findStep(std::span<const double> x, double trust) {
  for (const double share : tuning::kSharesOfViolation) {
    if (!describeStep(x, box_, trust, share) || !factorHessian() || !solveStep()) continue;
    share_ = share;
    held_.clear();
    for (Condition& condition : conditions_) condition.multiplier = 0;
    for (const auto& [number, sign, multiplier] : solver_.active()) {
      if (number < x.size()) {
        if ((sign > 0 ? box_[number].lower() : box_[number].upper()) == x[number])
          held_.push_back({conditions_.size() + number, sign});
        continue;
      }
      const auto [k, factor] = origins_[number - x.size()];
      held_.push_back({k, sign});
      // A step that cannot meet the constraints has multipliers of any size.
      if (share == 1) conditions_[k].multiplier = sign * multiplier * factor;
    }
    return true;
  }
  return false;
}

void SqpDescent::moveBy(std::span<const double> x, const Box& box, double length, std::vector<double>& moved) const {
  moved.resize(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double step = length * units_[i] * solver_.solution()[i];
    const double end = step < 0 ? box[i].lower() : box[i].upper();
    const bool is_at_end = std::abs(x[i] + step - end) <= tuning::kFixedWidth * units_[i];
    const bool stays = std::abs(step) <= tuning::kFixedWidth * units_[i];
    moved[i] = clampTo(box[i], is_at_end ? end : stays ? x[i] : x[i] + step);
  }
}

// A full step along a curved constraint may look worse although it is good. Solving again with the values found there
// bends it back (a second-order correction).
double SqpDescent::searchLine(const std::vector<double>& x, double trust, double merit, double penalty) {
  const auto gains = [&] {
    const double value = evaluate(trial_);
    return value + penalty * violation() < merit;
  };
  moveBy(x, box_, 1, trial_);
  if (gains()) return 1;
  const std::vector<double> full = trial_;
  for (std::size_t k = 0; k < conditions_.size(); ++k) {
    for (std::size_t i = 0; i < x.size(); ++i) conditions_[k].value -= jacobian_[k][i] * (full[i] - x[i]);
  }
  if (share_ == 1 && violation() < kInfinity && describeStep(x, box_, trust, 1) && factorHessian() && solveStep()) {
    moveBy(x, box_, 1, trial_);
    if (gains()) return 1;
  }
  double length = 1;
  for (int tries = 0; tries < tuning::kMostBacktracks; ++tries) {
    length *= tuning::kBacktrack;
    for (std::size_t i = 0; i < x.size(); ++i) trial_[i] = clampTo(box_[i], std::lerp(x[i], full[i], length));
    if (gains()) return length;
  }
  return 0;
}

double SqpDescent::descend(std::vector<double>& x, const Goal& goal) {
  const double target = goal.target;
  const double tolerance = goal.tolerance;
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = clampTo(box_[i], x[i]);
  for (Condition& condition : conditions_) condition.multiplier = 0;
  held_.clear();
  damping_ = 0;
  double trust = 1;
  int short_steps = 0;
  double value = evaluate(x);
  if (std::isnan(value) || !linearize(x, true)) return std::numeric_limits<double>::quiet_NaN();
  for (int step = 0; step < tuning::kMostSqpSteps && findStep(x, trust); ++step) {
    double penalty = tuning::kSmall;
    double change = 0;
    double length = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      change += gradient_[i] * units_[i] * solver_.solution()[i];
      length = std::max(length, std::abs(solver_.solution()[i]));
    }
    double owed = 0;
    for (const Condition& condition : conditions_) {
      penalty = std::max(penalty, 2 * std::abs(condition.multiplier) * condition.size);
      owed += std::abs(condition.multiplier * (condition.value - clampTo(condition.allowed, condition.value)));
    }
    const double before = violation();
    if (before > tuning::kNearlyFeasible) penalty = std::max(penalty, 2 * std::abs(change) / (share_ * before));
    const double hopeless = target < kInfinity ? (value - target) * tuning::kPromisePerStep * step : 0;
    const double enough = std::max({tolerance, tuning::kNoiseOfConstrainedValue * std::abs(value), hopeless});
    if (std::abs(change) + owed <= enough && before <= (hopeless > tolerance ? 1 : tuning::kNearlyFeasible)) break;
    short_steps = share_ < 1 ? short_steps + 1 : 0;
    if (short_steps > tuning::kMostStepsWhileBlocked) break;

    const double taken = searchLine(x, trust, value + penalty * before, penalty);
    if (taken > 0) x.swap(trial_);
    if (taken < 1) trust *= length * std::max(2 * taken, tuning::kLeastShrinkOfTrust);
    if (taken == 1 && length > 0.5) trust *= tuning::kGrowthOfTrust;
    value = evaluate(x);
    if (trust < tuning::kLeastTrust || !linearize(x, true)) break;
  }
  return violation() <= tuning::kMostViolationToRestore ? value : std::numeric_limits<double>::quiet_NaN();
}

// The shortest step to the conditions. Its units follow the violation, since the solver ignores tiny ones.
bool SqpDescent::projectOnce(std::vector<double>& x, const Box& box) {
  const std::size_t size = x.size();
  double needed = violation();
  for (std::size_t i = 0; i < size; ++i)
    needed += std::abs(x[i] - clampTo(box[i], x[i])) / (scales_[i] + tuning::kSmall);
  scaled_hessian_.setZero(size, size);
  for (std::size_t i = 0; i < size; ++i) scaled_hessian_[i][i] = 1;
  dense::setZero(scaled_gradient_, size);
  for (const double reach : tuning::kReachesOfProjection) {
    solver_.basis().assign(scaled_hessian_, size);
    if (!describeStep(x, box, reach * needed, 1) || !solveStep()) continue;
    moveBy(x, box, 1, trial_);
    x.swap(trial_);
    return true;
  }
  return false;
}

bool SqpDescent::restore(std::vector<double>& x, double margin, double inset) {
  const auto narrowed = [](const Interval& range, double by) {
    return widthOf(range) > 4 * by ? between(range.lower() + by, subDown(range.upper(), by)) : range;
  };
  Box box = box_;
  for (int step = 0; step < tuning::kMostRestoringSteps; ++step) {
    if (std::isnan(evaluate(x)) || !linearize(x, false)) return false;
    // Without an inset, a variable stays on its bound.
    for (std::size_t i = 0; i < x.size() && step == 0; ++i) {
      const bool stays = inset == 0 && (x[i] == box_[i].lower() || x[i] == box_[i].upper());
      box[i] = stays ? Interval(x[i]) : narrowed(box_[i], inset * scales_[i]);
    }
    bool is_met = std::ranges::equal(box, x, [](const Interval& side, double value) { return contains(side, value); });
    for (std::size_t k = 0; k < conditions_.size(); ++k) {
      Condition& condition = conditions_[k];
      const bool is_nonlinear = k < objective_.constraints.size();
      const double room = is_nonlinear ? margin * condition.noise : inset * condition.size;
      const bool is_open = is_nonlinear && !isPoint(condition.allowed);
      const double slack = is_open ? 0 : tuning::kNoiseOfEquation * condition.noise;
      is_met = is_met && contains(narrowed(condition.allowed, room / 2) + between(-slack, slack), condition.value);
      condition.allowed = narrowed(condition.allowed, room);
    }
    if (is_met) return true;
    if (!projectOnce(x, box)) return false;
  }
  return violation() <= tuning::kNearlyFeasible;
}

}  // namespace polybb
