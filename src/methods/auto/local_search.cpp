#include "methods/auto/local_search.hpp"

namespace polybb {
namespace {

constexpr int kMostSteps = 300;
constexpr double kLeastDamping = 1e-13;
constexpr double kMostDamping = 1e10;

}  // namespace

LocalSearch::LocalSearch(PointModel& model, const Rows& rows, const Box& box, Watchdog& watchdog)
    : model_(model), rows_(rows), box_(box), watchdog_(watchdog), program_(watchdog) {
  frame_.fit(box_);
  whole_.reset(frame_.size());
  rows.addTo(whole_, frame_);
  shifted_ = whole_;
  for (dense::Vector* vector : {&gradient_, &floors_, &position_}) dense::setZero(*vector, frame_.size());
}

// The unknown is the step, so that a short one keeps its digits.
bool LocalSearch::solveFrom(const std::vector<double>& x) {
  for (std::size_t j = 0; j < frame_.size(); ++j) {
    const std::uint32_t i = frame_.free[j];
    position_[j] = (x[i] - frame_.centre[i]) / frame_.radius[i];
    shifted_.box[j] = (box_[i] - x[i]) / frame_.radius[i];
  }
  for (std::size_t r = 0; r < whole_.ranges.size(); ++r) {
    shifted_.ranges[r] = whole_.ranges[r] - dense::dot(whole_.rows[r], position_.data(), position_.size());
  }
  return program_.solve(damped_, gradient_, shifted_, kInfinity) == QuadraticProgram::Outcome::Solved &&
         dense::sumOfMagnitudes(program_.solution().data(), position_.size()) < kInfinity;
}

void LocalSearch::moveBy(const std::vector<double>& x, double length, std::vector<double>& moved) const {
  moved = x;
  for (std::size_t j = 0; j < frame_.size(); ++j) {
    const std::uint32_t i = frame_.free[j];
    moved[i] = clampTo(box_[i], x[i] + length * frame_.radius[i] * program_.solution()[j]);
  }
  for (const auto& active : program_.active()) {
    if (length < 1 || active.constraint >= frame_.size()) continue;
    const std::uint32_t i = frame_.free[active.constraint];
    moved[i] = active.sign > 0 ? box_[i].lower() : box_[i].upper();
  }
}

bool LocalSearch::project(std::vector<double>& x) {
  if (rows_.nearlyHold(x)) return true;
  damped_.setZero(frame_.size(), frame_.size());
  for (std::size_t j = 0; j < frame_.size(); ++j) damped_[j][j] = 1;
  program_.basis().assign(damped_, frame_.size());
  std::ranges::fill(gradient_, 0.0);
  ++work_;
  if (!solveFrom(x)) return false;
  moveBy(x, 1, x);
  return true;
}

bool LocalSearch::takeDerivatives(const std::vector<double>& x) {
  work_ += 3;
  if (!model_.derivatives(x, full_gradient_, full_hessian_)) {
    // An infinite slope at a bound is finite just inside it.
    trial_ = x;
    for (std::size_t i = 0; i < x.size(); ++i) trial_[i] += 1e-10 * (frame_.centre[i] - x[i]);
    if (!model_.derivatives(trial_, full_gradient_, full_hessian_)) return false;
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
bool LocalSearch::factorDamped(double damping) {
  const std::size_t size = frame_.size();
  double scale = 1e-100;
  double bend = 0;
  for (std::size_t j = 0; j < size; ++j) {
    bend = std::max(bend, dense::sumOfMagnitudes(hessian_[j], hessian_.width()));
    scale = std::max(scale, std::abs(gradient_[j]));
  }
  damped_.assign(hessian_, size);
  for (std::size_t j = 0; j < size; ++j) {
    floors_[j] = 1e-14 * std::abs(hessian_[j][j]) + 1e-10 * scale;
    damped_[j][j] += damping * (std::abs(hessian_[j][j]) + std::abs(gradient_[j]) + 1e-6 * scale) + 2 * floors_[j];
  }
  const auto factor = [&] {
    watchdog_.poll(size * size * size);
    work_matrix_.assign(damped_, size);
    return dense::conjugateBasis(work_matrix_, size, floors_.data(), nullptr, program_.basis());
  };
  if (factor()) return true;
  for (const std::uint32_t j : held_) {
    if (j < size) {
      damped_[j][j] += 100 * bend;
    } else {
      dense::addOuter(damped_[0], size, 100 * bend, whole_.rows[j - size], whole_.rows[j - size], damped_.width());
    }
  }
  return !held_.empty() && factor();
}

std::optional<double> LocalSearch::findStep(const std::vector<double>& x, double& damping) {
  while (!factorDamped(damping)) {
    damping = std::max(damping * (damping < 1e-3 ? 30 : 5), 1e-7);
    if (damping > kMostDamping) return std::nullopt;
  }
  if (!solveFrom(x)) return std::nullopt;
  held_.clear();
  for (const auto& active : program_.active()) held_.push_back(active.constraint);
  const dense::Vector& step = program_.solution();
  dense::multiply(position_.data(), hessian_[0], frame_.size(), step.data(), step.size());
  return -dense::dot(gradient_.data(), step.data(), step.size()) -
         0.5 * dense::dot(position_.data(), step.data(), step.size());
}

double LocalSearch::descend(std::vector<double>& x, double target, double tolerance) {
  double value = model_.value(x);
  double damping = 1e-6;
  held_.clear();
  bool has_moved = true;
  for (int step = 0; step < kMostSteps && !std::isnan(value) && damping < kMostDamping; ++step) {
    watchdog_.poll(model_.slots().size() * (20 + x.size()));
    if (has_moved && !takeDerivatives(x)) break;
    const std::size_t held_before = held_.size();
    const auto predicted = findStep(x, damping);
    if (!predicted) break;

    double reached = value;
    double length = 1;
    for (int tries = 0; tries < 3; ++tries) {
      moveBy(x, length, trial_);
      reached = model_.value(trial_);
      ++work_;
      ++points_;
      if (reached < value) break;
      length *= std::isnan(reached) && tries == 0 ? 0.95 : 0.3;
    }
    has_moved = reached < value;
    const double gain = has_moved ? value - reached : 0;
    if (has_moved) {
      x.swap(trial_);
      value = reached;
    }
    const double promise = std::max(*predicted, gain);
    // The further above the target, and the longer it takes, the more a step must promise.
    const double hopeless = target < kInfinity ? (value - target) * (step < 3 ? 1e-4 : 1e-3 * step) : 0;
    const double enough = std::max({tolerance, 1e-15 * std::abs(value), hopeless});
    if (promise <= enough && (held_.size() >= held_before || !has_moved)) break;
    if (!has_moved || length < 0.9) {
      damping = std::max(damping * (has_moved ? 4 : 30), has_moved ? kLeastDamping : 1e-7);
    } else if (gain > 0.5 * *predicted) {
      damping = std::max(damping / 10, kLeastDamping);
    }
  }
  return value;
}

}  // namespace polybb
