#include "solvers/local/newton_system.hpp"

#include "tuning/points.hpp"
#include "tuning/solvers.hpp"

namespace polybb {
namespace {

// A root of a fixed zero has an infinite slope, which no step will use.
double finiteOrZero(double x) { return std::abs(x) < tuning::kHuge ? x : 0; }

}  // namespace

NewtonSystem::NewtonSystem(PointEvaluator& evaluator, const Rows& rows, Watchdog& watchdog)
    : evaluator_(evaluator),
      rows_(rows),
      watchdog_(watchdog),
      variables_(evaluator.objective().variableCount()),
      first_extra_(variables_ + rows.count() + evaluator.objective().constraints.size()),
      hessian_(evaluator.objective(), first_extra_) {}

void NewtonSystem::reset(bool ignores_objective) {
  ignores_objective_ = ignores_objective;
  unit_ = kInfinity;
  damping_ = 0;
  regularization_ = tuning::kNewtonRegularization;
}

// The entries of the conditions come last, and have those as their rows.
void NewtonSystem::collectEntries(std::span<const double> multipliers) {
  entries_ = hessian_.entries();
  pull_.assign(hessian_.diagonal().size(), 0);
  for (std::size_t k = 0; k < prices_.size(); ++k) {
    const auto row = static_cast<std::uint32_t>(variables_ + rows_.count() + k);
    for (const auto& [index, factor] : hessian_.differentialOf(prices_[k].slot)) {
      entries_.push_back({row, index, factor});
      pull_[index] += prices_[k].value * finiteOrZero(factor);
    }
  }
  for (std::size_t k = hessian_.entries().size(); k-- > 0;) {
    const auto& [row, column, value] = hessian_.entries()[k];
    if (isEquation(row) && column + 1 != row) pull_[column] += pull_[row - 1] * finiteOrZero(value);
  }
  gradient_.resize(variables_);
  for (std::size_t j = 0; j < variables_; ++j) gradient_[j] = finiteOrZero(hessian_.gradient()[j] + pull_[j]);
  for (std::uint32_t i = 0; i < rows_.count(); ++i) {
    for (const auto& [variable, coefficient] : rows_.termsOf(i)) {
      entries_.push_back({static_cast<std::uint32_t>(variables_ + i), variable, coefficient});
      pull_[variable] += multipliers[i] * coefficient;
    }
  }
  is_fixed_.resize(pull_.size());
  for (auto& [row, column, value] : entries_)
    value = is_fixed_[row] != 0 || is_fixed_[column] != 0 ? 0 : finiteOrZero(value);
}

// Second derivatives count too, since the balance of an idle unit has no slopes.
double NewtonSystem::sizeOfStep(std::uint32_t slot) const {
  const Tape& tape = evaluator_.objective().tape;
  const Tape::Step& step = tape.steps[slot];
  double size = 0;
  if (step.op == Op::Sum) {
    for (const Tape::Term& term : tape.termsOf(step))
      size = std::max(size, magnitude(term.coefficient) * slot_sizes_[term.slot]);
    return size;
  }
  const PointEvaluator::Partials& partials = evaluator_.partials()[slot];
  const double a = slot_sizes_[step.a];
  const double b = step.op == Op::Curve ? 0 : slot_sizes_[step.b];
  const double bend = step.op == Op::Product ? b : std::min(1.0, std::abs(partials.aa) * a);
  return std::max(finiteOrZero(std::max(std::abs(partials.a), bend) * a), finiteOrZero(std::abs(partials.b) * b));
}

void NewtonSystem::findSizes(std::span<const double> x, const Box& ranges) {
  slot_sizes_.resize(evaluator_.slots().size());
  double slope = 0;
  double curvature = 0;
  for (std::size_t j = 0; j < variables_; ++j) {
    const double size = slot_sizes_[j] = std::min(widthOf(ranges[j]), std::max(1.0, std::abs(x[j])));
    slope = std::max(slope, std::abs(gradient_[j]) * size);
    curvature = std::max(curvature, std::abs(finiteOrZero(hessian_.diagonal()[j])) * size * size);
  }
  for (std::uint32_t slot = variables_; slot < slot_sizes_.size(); ++slot) slot_sizes_[slot] = sizeOfStep(slot);
  sizes_.assign(slot_sizes_.begin(), slot_sizes_.begin() + static_cast<std::ptrdiff_t>(variables_));
  for (std::size_t i = 0; i < rows_.count(); ++i) {
    double& size = sizes_.emplace_back();
    for (const auto& [j, coefficient] : rows_.termsOf(i)) size = std::max(size, std::abs(coefficient) * slot_sizes_[j]);
  }
  for (const Price& price : prices_) sizes_.push_back(slot_sizes_[price.slot]);
  for (const std::uint32_t slot : hessian_.extraSlots()) sizes_.insert(sizes_.end(), 2, slot_sizes_[slot]);
  for (double& size : sizes_) size = size > 0 ? std::max(size, 1 / tuning::kFarthestEnd) : 1;
  // Large multipliers must not inflate it through the curvature.
  const bool is_first = unit_ == kInfinity;
  if (ignores_objective_ && !is_first) return;
  unit_ = std::max({slope, std::min(curvature, unit_), is_first ? 0 : tuning::kFastestFallOfUnit * unit_});
  if (!(unit_ > tuning::kSmall)) unit_ = is_first ? 1 : tuning::kSmall;
  if (ignores_objective_) unit_ *= tuning::kFarthestEnd;
}

bool NewtonSystem::linearize(std::span<const double> x, std::span<const double> multipliers, const Box& ranges) {
  prices_.clear();
  for (const auto& constraint : evaluator_.objective().constraints)
    prices_.push_back({constraint.slot, multipliers[rows_.count() + prices_.size()]});
  regularization_ = std::max(regularization_ / tuning::kNewtonRegularizationFall, tuning::kNewtonRegularization);
  if (!evaluator_.differentiate(x, prices_)) return false;
  hessian_.assign(evaluator_);
  is_fixed_.resize(variables_);
  for (std::size_t j = 0; j < variables_; ++j) is_fixed_[j] = isPoint(ranges[j]) ? 1 : 0;
  collectEntries(multipliers);
  findSizes(x, ranges);
  watchdog_.poll(50 * (evaluator_.slots().size() + entries_.size()));
  if (!factors_) {
    factors_ = std::make_unique<SparseLdl>(sizes_.size(), entries_);
    if (factors_->work() <= tolerances::kMostFactorWork)
      watchdog_.reserve(factors_->entryCount() * (sizeof(double) + sizeof(int)));
  }
  factors_->setEntries(entries_);
  return factors_->work() <= tolerances::kMostFactorWork;
}

// Gershgorin's radii of H, in the sizes.
std::vector<double> NewtonSystem::bendsOfVariables() const {
  std::vector<double> bends(sizes_.size());
  for (const auto& [row, column, value] : entries_) {
    if (isEquation(row)) continue;
    bends[row] += std::abs(value) * sizes_[column] / sizes_[row];
    bends[column] += std::abs(value) * sizes_[row] / sizes_[column];
  }
  return bends;
}

// Each variable is damped by its own curvature, or one that bends sharply would freeze all the others.
bool NewtonSystem::factor(std::span<const double> diagonal, double least_damping) {
  const std::size_t equations = first_extra_ - variables_ + (sizes_.size() - first_extra_) / 2;
  diagonal_.resize(sizes_.size());
  const std::vector<double> bends = bendsOfVariables();
  for (double damping = damping_; damping < tuning::kLarge;) {
    for (std::size_t k = 0; k < diagonal_.size(); ++k) {
      const double given = k < first_extra_ ? diagonal[k] : 0;
      const double ratio = unit_ / (sizes_[k] * sizes_[k]);
      if (isEquation(k)) {
        diagonal_[k] = -given - regularization_ / ratio;
      } else {
        const double own = finiteOrZero(hessian_.diagonal()[k]);
        const double bend = tuning::kLeastBend * ratio + bends[k] + std::max(0.0, -own);
        diagonal_[k] = is_fixed_[k] != 0 ? 1 : own + given + (regularization_ + least_damping) * ratio + damping * bend;
      }
    }
    watchdog_.poll(static_cast<std::size_t>(factors_->work()) + 10 * diagonal_.size());
    const bool has_factors = factors_->factor(diagonal_);
    const std::size_t negatives = has_factors ? factors_->negativePivots() : 0;
    if (has_factors && negatives == equations) {
      damping_ = damping > tuning::kLeastNewtonDamping ? damping / tuning::kSlowDampingRise : 0;
      return true;
    }
    // Only rounding can leave too few negative pivots.
    if (negatives < equations && regularization_ < tuning::kMostNewtonRegularization) {
      regularization_ *= tuning::kNewtonRegularizationRise;
      continue;
    }
    damping = damping > 0 ? damping * tuning::kDampingRise : tuning::kFirstNewtonDamping;
  }
  return false;
}

double NewtonSystem::normOf(std::span<const double> residual) const {
  double norm = 0;
  for (std::size_t k = 0; k < residual.size(); ++k)
    norm = std::max(norm, orHighest(std::abs(residual[k])) * (isEquation(k) ? unit_ / sizes_[k] : sizes_[k]));
  return norm;
}

bool NewtonSystem::solve(std::vector<double>& x) {
  x.resize(first_extra_);
  x.resize(sizes_.size());
  for (std::size_t j = 0; j < variables_; ++j) x[j] = is_fixed_[j] != 0 ? 0 : x[j];
  right_ = x;
  const double norm = normOf(right_);
  factors_->solve(x);
  for (int round = 0;; ++round) {
    residual_ = right_;
    for (std::size_t k = 0; k < x.size(); ++k) residual_[k] -= diagonal_[k] * x[k];
    for (const auto& [row, column, value] : entries_) {
      residual_[row] -= value * x[column];
      residual_[column] -= value * x[row];
    }
    const double error = normOf(residual_);
    if (error <= tuning::kAccurateNewtonStep * norm) return true;
    if (round == tuning::kMostNewtonRefinements) {
      if (error <= tuning::kBrokenNewtonStep * norm || regularization_ > tuning::kMostNewtonRegularization) return true;
      regularization_ *= tuning::kNewtonRegularizationRise;
      return false;
    }
    factors_->solve(residual_);
    for (std::size_t k = 0; k < x.size(); ++k) x[k] += residual_[k];
  }
}

}  // namespace polybb
