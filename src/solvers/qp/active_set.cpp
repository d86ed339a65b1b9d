#include "solvers/qp/active_set.hpp"

namespace polybb {

void ActiveSetSolver::resolve(const double* normal, std::size_t column, dense::Vector& components) const {
  components.resize(basis_.width());
  if (normal != nullptr) return dense::multiply(components.data(), basis_[0], size_, normal, basis_.width());
  for (std::size_t k = 0; k < size_; ++k) components[k] = basis_[k][column];
}

bool ActiveSetSolver::findViolated(const Constraints& constraints, Active& found, double& violation) {
  rows_.multiply(activities_.data(), solution_.data());
  double worst = 0;
  const auto consider = [&](std::size_t j, double value, const Interval& range) {
    const double below = range.lower() - value;
    const double amount = std::max(below, value - range.upper());
    if (amount <= tolerances::kNegligibleViolation || state_[j] != State::Inactive) return;
    const double priority = j >= size_ && constraints.isEquation(j) ? tolerances::kPriorityOfEquation : 1;
    if (amount * priority <= worst) return;
    worst = amount * priority;
    violation = amount;
    found = {static_cast<std::uint32_t>(j), below > 0 ? 1.0 : -1.0, 0};
  };
  for (std::size_t j = 0; j < size_; ++j) consider(j, solution_[j], constraints.box[j]);
  for (std::size_t r = 0; r < constraints.ranges.size(); ++r)
    consider(size_ + r, activities_[r], constraints.ranges[r]);
  return worst > 0;
}

// A reflection turns the face's basis so that one of its rows is the step, and that row joins the active ones.
void ActiveSetSolver::activate(const Active& entering, double length_squared) {
  const std::size_t first = active_.size();
  const std::size_t width = basis_.width();
  const double length = std::copysign(std::sqrt(length_squared), components_[first]);
  double* pivot = basis_[first];
  for (std::size_t j = 0; j < width; ++j) scratch_[j] = step_[j] + length * pivot[j];
  dense::addOuter(pivot + width, size_ - first - 1, -1 / (length * (length + components_[first])),
                  components_.data() + first + 1, scratch_.data(), width);
  const double reciprocal = 1 / length_squared;
  for (std::size_t j = 0; j < width; ++j) pivot[j] = step_[j] * reciprocal;
  dense::addOuter(basis_[0], first, -1, components_.data(), pivot, width);
  active_.push_back(entering);
  state_[entering.constraint] = State::Active;
}

void ActiveSetSolver::deactivate(std::size_t position) {
  const std::size_t last = active_.size() - 1;
  const std::size_t width = basis_.width();
  state_[active_[position].constraint] = State::Inactive;
  active_[position] = active_[last];
  active_.pop_back();
  double* freed = basis_[last];
  if (position != last) std::swap_ranges(freed, freed + width, basis_[position]);
  hessian_.multiply(scratch_.data(), freed);
  const double length_squared = std::max(dense::dot(freed, scratch_.data(), width), tolerances::kTinyPivot);
  dense::multiply(components_.data(), basis_[0], last, scratch_.data(), width);
  dense::addOuter(basis_[0], last, -1 / length_squared, components_.data(), freed, width);
  const double scale = 1 / std::sqrt(length_squared);
  for (std::size_t j = 0; j < width; ++j) freed[j] *= scale;
}

bool ActiveSetSolver::enforce(const Constraints& constraints, Active entering, double violation) {
  const std::size_t width = basis_.width();
  const double* normal = entering.constraint < size_ ? nullptr : constraints.rows[entering.constraint - size_];
  double first_length = normal == nullptr ? first_lengths_[entering.constraint] : 0;
  for (std::size_t j = 0; normal != nullptr && j < size_; ++j)
    first_length += normal[j] * normal[j] * first_lengths_[j];
  while (true) {
    const std::size_t first = active_.size();
    if (normal == nullptr) {
      resolve(nullptr, entering.constraint, components_);
    } else {
      rows_.multiplyRow(components_.data(), basis_, size_, entering.constraint - size_);
    }
    double length_squared = 0;
    for (std::size_t k = 0; k < size_; ++k) {
      components_[k] *= entering.sign;
      if (k >= first) length_squared += components_[k] * components_[k];
    }
    const bool can_move = length_squared > tolerances::kDependentNormal * first_length;

    double stride = can_move ? violation / length_squared : kInfinity;
    std::size_t blocking = first;
    for (std::size_t k = 0; k < first; ++k) {
      if (components_[k] > tolerances::kLeastPivot && active_[k].multiplier < stride * components_[k] &&
          !constraints.isEquation(active_[k].constraint)) {
        stride = std::max(active_[k].multiplier, 0.0) / components_[k];
        blocking = k;
      }
    }
    if (!can_move && violation < tolerances::kLeastConflict) {
      state_[entering.constraint] = State::Ignored;
      return true;
    }
    if (!(stride < kInfinity)) {
      before_ray_ = active_;
      for (std::size_t k = 0; k < first; ++k) active_[k].multiplier = -components_[k];
      active_.push_back({entering.constraint, entering.sign, 1});
      return false;
    }

    for (std::size_t k = 0; k < first; ++k) active_[k].multiplier -= stride * components_[k];
    value_ += stride * (violation - (can_move ? 0.5 * stride * length_squared : 0));
    entering.multiplier += stride;
    if (can_move) {
      dense::combine(step_.data(), components_.data() + first, basis_[first], size_ - first, width);
      dense::addMultiple(solution_.data(), stride, step_.data(), width);
      violation -= stride * length_squared;
    }
    if (blocking == first) {
      activate(entering, length_squared);
      return true;
    }
    deactivate(blocking);
  }
}

// The start may lie very far away, which costs digits. One Newton step on the final face wins them back.
void ActiveSetSolver::refine(const dense::Vector& gradient, const Constraints& constraints) {
  const std::size_t first = active_.size();
  const std::size_t width = basis_.width();
  for (std::size_t k = 0; k < first; ++k) {
    const std::size_t j = active_[k].constraint;
    const double value = j < size_ ? solution_[j] : dense::dot(constraints.rows[j - size_], solution_.data(), width);
    const Interval& range = constraints.rangeOf(j);
    components_[k] = active_[k].sign > 0 ? range.lower() - value : value - range.upper();
  }
  dense::combine(step_.data(), components_.data(), basis_[0], first, width);
  dense::addMultiple(solution_.data(), 1, step_.data(), width);
  hessian_.multiply(scratch_.data(), solution_.data());
  dense::addMultiple(scratch_.data(), 1, gradient.data(), width);
  resolve(scratch_.data(), 0, components_);
  for (std::size_t k = 0; k < first; ++k) active_[k].multiplier = components_[k];
  dense::combine(step_.data(), components_.data() + first, basis_[first], size_ - first, width);
  dense::addMultiple(solution_.data(), -1, step_.data(), width);
}

ActiveSetSolver::Outcome ActiveSetSolver::solve(const dense::Matrix& hessian, const dense::Vector& gradient,
                                                const Constraints& constraints, double cutoff) {
  size_ = constraints.size();
  const std::size_t width = basis_.width();
  for (dense::Vector* vector : {&solution_, &first_lengths_, &step_, &scratch_}) dense::setZero(*vector, size_);
  activities_.resize(constraints.ranges.size());
  state_.assign(size_ + constraints.ranges.size(), State::Inactive);
  active_.clear();
  hessian_.assign(hessian, size_, size_);
  rows_.assign(constraints.rows, constraints.ranges.size(), size_);

  resolve(gradient.data(), 0, components_);
  value_ = 0;
  for (std::size_t k = 0; k < size_; ++k) {
    components_[k] = -components_[k];
    value_ -= 0.5 * components_[k] * components_[k];
    for (std::size_t j = 0; j <= k; ++j) first_lengths_[j] += basis_[k][j] * basis_[k][j];
  }
  dense::combine(solution_.data(), components_.data(), basis_[0], size_, width);
  noise_ = -tolerances::kNoiseOfValue * value_;
  steps_left_ = tolerances::kSpareSteps + tolerances::kStepsPerColumn * size_;
  return iterate(gradient, constraints, cutoff);
}

ActiveSetSolver::Outcome ActiveSetSolver::resume(const dense::Vector& gradient, const Constraints& constraints,
                                                 double cutoff) {
  state_[active_.back().constraint] = State::Ignored;
  active_ = before_ray_;
  return iterate(gradient, constraints, cutoff);
}

ActiveSetSolver::Outcome ActiveSetSolver::iterate(const dense::Vector& gradient, const Constraints& constraints,
                                                  double cutoff) {
  Active entering{};
  double violation = 0;
  while (steps_left_ > 0 && findViolated(constraints, entering, violation)) {
    --steps_left_;
    if (value_ > cutoff + noise_) return Outcome::AboveCutoff;
    if (!enforce(constraints, entering, violation)) return Outcome::Infeasible;
    watchdog_.poll(size_ * (3 * size_ + activities_.size()));
  }
  refine(gradient, constraints);
  return Outcome::Solved;
}

}  // namespace polybb
