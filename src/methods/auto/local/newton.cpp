#include "methods/auto/local/newton.hpp"

#include "methods/auto/enclose/row_activity.hpp"

namespace polybb {

NewtonDescent::NewtonDescent(PointEvaluator& evaluator, const Rows& rows, const Box& box, Watchdog& watchdog)
    : evaluator_(evaluator), rows_(rows), box_(box), watchdog_(watchdog), solver_(watchdog) {
  frame_.fit(box_);
  whole_.reset(frame_.size());
  RowActivity(rows, watchdog).addTo(whole_, frame_);
  shifted_ = whole_;
  for (dense::Vector* vector : {&gradient_, &floors_, &position_}) dense::setZero(*vector, frame_.size());
}

// The unknown is the step, so that a short one keeps its digits.
bool NewtonDescent::solveFrom(const std::vector<double>& x) {
  for (std::size_t j = 0; j < frame_.size(); ++j) {
    const std::uint32_t i = frame_.free[j];
    position_[j] = (x[i] - frame_.centre[i]) / frame_.radius[i];
    shifted_.box[j] = (box_[i] - x[i]) / frame_.radius[i];
  }
  for (std::size_t r = 0; r < whole_.ranges.size(); ++r) {
    shifted_.ranges[r] = whole_.ranges[r] - dense::dot(whole_.rows[r], position_.data(), position_.size());
  }
  return solver_.solve(damped_, gradient_, shifted_, kInfinity) == ActiveSetSolver::Outcome::Solved &&
         dense::sumOfMagnitudes(solver_.solution().data(), position_.size()) < kInfinity;
}

void NewtonDescent::moveBy(const std::vector<double>& x, double length, std::vector<double>& moved) const {
  moved = x;
  for (std::size_t j = 0; j < frame_.size(); ++j) {
    const std::uint32_t i = frame_.free[j];
    moved[i] = clampTo(box_[i], x[i] + length * frame_.radius[i] * solver_.solution()[j]);
  }
  for (const auto& active : solver_.active()) {
    if (length < 1 || active.constraint >= frame_.size()) continue;
    const std::uint32_t i = frame_.free[active.constraint];
    moved[i] = active.sign > 0 ? box_[i].lower() : box_[i].upper();
  }
}

bool NewtonDescent::project(std::vector<double>& x) {
  if (nearlySatisfies(rows_, x)) return true;
  damped_.setZero(frame_.size(), frame_.size());
  for (std::size_t j = 0; j < frame_.size(); ++j) damped_[j][j] = 1;
  solver_.basis().assign(damped_, frame_.size());
  std::ranges::fill(gradient_, 0.0);
  ++work_;
  if (!solveFrom(x)) return false;
  moveBy(x, 1, x);
  return true;
}

bool NewtonDescent::takeDerivatives(const std::vector<double>& x) {
  work_ += tuning::kCostOfDerivatives;
  if (!evaluator_.derivatives(x, full_gradient_, full_hessian_)) {
    // An infinite slope at a bound is finite just inside it.
    trial_ = x;
    for (std::size_t i = 0; i < x.size(); ++i) trial_[i] += tuning::kDomainSlack * (frame_.centre[i] - x[i]);
    if (!evaluator_.derivatives(trial_, full_gradient_, full_hessian_)) return false;
  }
  hessian_.setZero(frame_.size(), frame_.size());
  for (std::size_t j = 0; j < frame_.size(); ++j) {
    const std::uint32_t i = frame_.free[j];
    gradient_[j] = full_gradient_[i] * frame_.radius[i];
    for (std::size_t k = 0; k < frame_.size(); ++k) {
      hessian_[j][k] = full_hessian_[i][frame_.free[k]] * frame_.radius[i] * frame_.radius[frame_.free[k]];
    }
  }
  return true;
}

// Negative curvature across the constraints that are held does not matter, so a penalty on leaving them hides it.
bool NewtonDescent::factorDamped(double damping) {
  const std::size_t size = frame_.size();
  double scale = tuning::kSmall;
  double bend = 0;
  for (std::size_t j = 0; j < size; ++j) {
    bend = std::max(bend, dense::sumOfMagnitudes(hessian_[j], hessian_.width()));
    scale = std::max(scale, std::abs(gradient_[j]));
  }
  damped_.assign(hessian_, size);
  for (std::size_t j = 0; j < size; ++j) {
    floors_[j] = tolerances::kNoiseOfPivot * std::abs(hessian_[j][j]) + tuning::kFloorOfSlope * scale;
    damped_[j][j] += damping * (std::abs(hessian_[j][j]) + std::abs(gradient_[j]) + tuning::kDampingOfSlope * scale) +
                     2 * floors_[j];
  }
  const auto factor = [&] {
    watchdog_.poll(size * size * size);
    work_matrix_.assign(damped_, size);
    return dense::conjugateBasis(work_matrix_, size, floors_.data(), nullptr, solver_.basis());
  };
  if (factor()) return true;
  for (const std::uint32_t j : held_) {
    if (j < size) {
      damped_[j][j] += tuning::kPenaltyOfHeld * bend;
    } else {
      dense::addOuter(damped_[0], size, tuning::kPenaltyOfHeld * bend, whole_.rows[j - size], whole_.rows[j - size],
                      damped_.width());
    }
  }
  return !held_.empty() && factor();
}

std::optional<double> NewtonDescent::findStep(const std::vector<double>& x, double& damping) {
  while (!factorDamped(damping)) {
    damping = std::max(damping * (damping < tuning::kSlightDamping ? tuning::kFastDampingRise : tuning::kDampingRise),
                       tuning::kDampingAfterFailure);
    if (damping > tuning::kMostDamping) return std::nullopt;
  }
  if (!solveFrom(x)) return std::nullopt;
  held_.clear();
  for (const auto& active : solver_.active()) held_.push_back(active.constraint);
  const dense::Vector& step = solver_.solution();
  dense::multiply(position_.data(), hessian_[0], frame_.size(), step.data(), step.size());
  return -dense::dot(gradient_.data(), step.data(), step.size()) -
         0.5 * dense::dot(position_.data(), step.data(), step.size());
}

double NewtonDescent::descend(std::vector<double>& x, double target, double tolerance) {
  double value = evaluator_.value(x);
  double damping = tuning::kFirstDamping;
  held_.clear();
  bool has_moved = true;
  for (int step = 0; step < tuning::kMostNewtonSteps && !std::isnan(value) && damping < tuning::kMostDamping; ++step) {
    watchdog_.poll(evaluator_.slots().size() * (20 + x.size()));
    if (has_moved && !takeDerivatives(x)) break;
    const std::size_t held_before = held_.size();
    const auto predicted = findStep(x, damping);
    if (!predicted) break;

    double reached = value;
    double length = 1;
    for (int tries = 0; tries < tuning::kMostBacktracks; ++tries) {
      moveBy(x, length, trial_);
      reached = evaluator_.value(trial_);
      ++work_;
      ++points_;
      if (reached < value) break;
      length *= std::isnan(reached) && tries == 0 ? tuning::kBacktrackIntoDomain : tuning::kBacktrack;
    }
    has_moved = reached < value;
    const double gain = has_moved ? value - reached : 0;
    if (has_moved) {
      x.swap(trial_);
      value = reached;
    }
    const double promise = std::max(*predicted, gain);
    // The further above the target, and the longer it takes, the more a step must promise.
    const double hopeless =
        target < kInfinity
            ? (value - target) * (step < tuning::kTrustedSteps ? tuning::kEarlyPromise : tuning::kPromisePerStep * step)
            : 0;
    const double enough = std::max({tolerance, tuning::kNoiseOfValue * std::abs(value), hopeless});
    if (promise <= enough && (held_.size() >= held_before || !has_moved)) break;
    if (!has_moved || length < tuning::kBacktrackIntoDomain) {
      damping = std::max(damping * (has_moved ? tuning::kSlowDampingRise : tuning::kFastDampingRise),
                         has_moved ? tuning::kLeastDamping : tuning::kDampingAfterFailure);
    } else if (gain > tuning::kGoodGain * *predicted) {
      damping = std::max(damping / tuning::kDampingFall, tuning::kLeastDamping);
    }
  }
  return value;
}

}  // namespace polybb
