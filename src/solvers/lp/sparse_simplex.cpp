#include "solvers/lp/sparse_simplex.hpp"

#include <algorithm>
#include <boost/range/irange.hpp>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "tuning/linear.hpp"

namespace polybb {

void SparseSimplex::clear() {
  columns_ = indexed_ = 0;
  normals_.truncate(0);
  now_.basis.clear();
  now_.place_of.clear();
  for (std::vector<double>* list : {&now_.side, &now_.lower, &now_.upper, &now_.values}) list->clear();
  needs_factor_ = true;
}

std::uint32_t SparseSimplex::finishConstraint(double lower, double upper) {
  normals_.finish();
  now_.place_of.push_back(kNone);
  now_.side.push_back(1);
  now_.lower.push_back(lower);
  now_.upper.push_back(upper);
  now_.values.push_back(0);
  return normals_.size() - 1;
}

std::uint32_t SparseSimplex::addColumn(double lower, double upper) {
  normals_.add(columns_++, 1);
  return finishConstraint(lower, upper);
}

std::uint32_t SparseSimplex::addRow(double lower, double upper) {
  const std::uint32_t k = finishConstraint(lower, upper);
  if (!needs_factor_) now_.values[k] = dotProduct(normals_[k], now_.values.data());
  return k;
}

void SparseSimplex::activate(std::uint32_t k, bool is_at_upper) {
  now_.side[k] = is_at_upper ? -1 : 1;
  if (std::exchange(now_.place_of[k], 0) == kNone) now_.basis.push_back(k);
}

void SparseSimplex::setRange(std::uint32_t k, double lower, double upper) {
  const double end = endOf(k);
  now_.lower[k] = lower;
  now_.upper[k] = upper;
  needs_values_ = needs_values_ || (isActive(k) && endOf(k) != end);
}

void SparseSimplex::setCost(std::span<const double> cost) {
  true_cost_.assign(cost.begin(), cost.end());
  now_.cost = true_cost_;
  needs_duals_ = true;
}

void SparseSimplex::save() {
  factor();
  findDuals();
  findValues();
  saved_ = now_;
  saved_length_ = factor_.length();
  has_saved_factor_ = true;
}

void SparseSimplex::restore() {
  now_ = saved_;
  if (!has_saved_factor_) return save();
  factor_.undoTo(saved_length_);
  needs_factor_ = needs_duals_ = needs_values_ = false;
}

void SparseSimplex::count(std::size_t work) {
  work_ += work;
  watchdog_.poll(work);
}

void SparseSimplex::factor() {
  has_saved_factor_ = false;
  factor_.assign(normals_, columns_, now_.basis);
  std::ranges::fill(now_.place_of, kNone);
  for (std::uint32_t place = 0; place < columns_; ++place) now_.place_of[now_.basis[place]] = place;
  needs_factor_ = false;
  needs_duals_ = needs_values_ = true;
  count(20 * factor_.workOfSolve() + normals_.entryCount());
}

void SparseSimplex::findDuals() {
  now_.duals = now_.cost;
  factor_.express(now_.duals.data());
  needs_duals_ = false;
}

void SparseSimplex::findValues() {
  std::vector<double>& values = now_.values;
  for (std::uint32_t place = 0; place < columns_; ++place) values[place] = endOf(now_.basis[place]);
  factor_.solve(values.data());
  for (std::uint32_t k = columns_; k < normals_.size(); ++k) values[k] = dotProduct(normals_[k], values.data());
  for (const std::uint32_t k : now_.basis) values[k] = endOf(k);
  needs_values_ = false;
  count(factor_.workOfSolve() + normals_.entryCount());
}

// direction_ holds the changes of the basis by place, and becomes those of the columns.
void SparseSimplex::findRates() {
  factor_.solve(direction_.data());
  if (indexed_ != normals_.size()) by_column_.transpose(normals_, boost::irange(indexed_ = normals_.size()), columns_);
  rates_.assign(normals_.size(), 0.0);
  std::size_t work = 2 * factor_.workOfSolve() + 3 * rates_.size();
  for (std::uint32_t j = 0; j < columns_; ++j) {
    if (std::abs(direction_[j]) < tolerances::kDroppedEntry) continue;
    addScaled(rates_.data(), direction_[j], by_column_[j]);
    work += by_column_[j].size();
  }
  count(work);
}

std::span<const double> SparseSimplex::coefficientsOf(std::uint32_t k) {
  coefficients_.assign(columns_, 0.0);
  addScaled(coefficients_.data(), 1, normals_[k]);
  factor_.express(coefficients_.data());
  return coefficients_;
}

void SparseSimplex::shiftDual(std::uint32_t place, double dual) {
  addScaled(now_.cost.data(), dual - now_.duals[place], normals_[now_.basis[place]]);
  now_.duals[place] = dual;
}

// A dual of the wrong sign sends its constraint to the other end, unless a small change of the cost mends it.
void SparseSimplex::makeDualFeasible(bool perturbs) {
  double share = 0;
  for (std::uint32_t place = 0; place < columns_; ++place) {
    const std::uint32_t k = now_.basis[place];
    if (spanOf(k) == 0) continue;
    if (now_.side[k] * now_.duals[place] < -tolerances::kPerturbation) {
      now_.side[k] = -now_.side[k];
      needs_values_ = true;
    }
    share += std::numbers::phi - (share > 1 ? 2 : 1);  // evenly spread, with no two alike
    const double least = perturbs ? (1 + std::abs(share)) * tolerances::kPerturbation : 0;
    if (now_.side[k] * now_.duals[place] < least) shiftDual(place, now_.side[k] * least);
  }
}

// After coefficientsOf(entering).
void SparseSimplex::exchange(std::uint32_t place, std::uint32_t entering, double side) {
  const double step = now_.duals[place] / coefficients_[place];
  for (std::uint32_t i = 0; i < columns_; ++i) now_.duals[i] -= step * coefficients_[i];
  now_.duals[place] = step;
  now_.place_of[std::exchange(now_.basis[place], entering)] = kNone;
  now_.place_of[entering] = place;
  now_.side[entering] = side;
  now_.values[entering] = endOf(entering);
  factor_.replace(place, coefficients_);
  // The pivot was found twice, by the row and by the column, and a difference shows that digits are lost.
  const double drift = std::abs(std::abs(rates_[entering] / coefficients_[place]) - 1);
  needs_factor_ = factor_.isStale() || !(drift < tolerances::kMostDriftOfPivot);
}

double SparseSimplex::estimate() const {
  double bound = 0;
  for (std::uint32_t j = 0; j < columns_; ++j) {
    const double lost = true_cost_[j] - now_.cost[j];
    bound += now_.cost[j] * now_.values[j] + std::min(lost * now_.lower[j], lost * now_.upper[j]);
  }
  return bound;
}

SparseSimplex::Outcome SparseSimplex::solve(const Limits& limits) {
  std::size_t steps = limits.steps;
  const bool has_new_cost = needs_duals_ && !needs_factor_;
  if (needs_factor_) factor();
  if (needs_duals_) findDuals();
  if (has_new_cost) {
    if (needs_values_) findValues();
    if (chooseViolated() == kNone) return runPrimal(limits, steps);
  }
  const Outcome outcome = runDual(limits, steps);
  if (outcome != Outcome::Solved || now_.cost == true_cost_) return outcome;
  now_.cost = true_cost_;
  findDuals();
  runPrimal(limits, steps);
  return Outcome::Solved;
}

// ---- The dual method: a violated constraint joins the basis, and the duals keep their signs. ----

std::uint32_t SparseSimplex::chooseViolated() const {
  std::uint32_t best = kNone;
  double most = 0;
  const bool has_weights = weights_.size() == normals_.size();
  for (std::uint32_t k = 0; k < normals_.size(); ++k) {
    const double value = now_.values[k];
    const double excess = std::max(now_.lower[k] - value, value - now_.upper[k]);
    if (excess <= tolerances::kFeasibility || excess <= tolerances::kRelativeFeasibility * std::abs(value)) continue;
    const double weight = has_weights ? weights_[k] : 1;
    if (excess * excess > most * weight && !isActive(k)) {
      best = k;
      most = excess * excess / weight;
    }
  }
  return best;
}

// The long step: constraints go to their other ends, into flips_, for as long as that leaves a violation. Of those
// whose duals then reach zero within a tolerance, the largest pivot leaves (Harris).
std::uint32_t SparseSimplex::chooseLeaving(double side, double violation) {
  breakpoints_.clear();
  flips_.clear();
  for (std::uint32_t place = 0; place < columns_; ++place) {
    if (std::abs(coefficients_[place]) < tolerances::kLeastStepPivot) continue;
    const std::uint32_t k = now_.basis[place];
    const double rate = side * now_.side[k] * coefficients_[place];
    if (rate > 0 && spanOf(k) > 0) breakpoints_.push_back({now_.side[k] * now_.duals[place] / rate, rate, place});
  }
  for (auto first = breakpoints_.begin(); first != breakpoints_.end();) {
    double reach = std::numeric_limits<double>::infinity();
    for (auto it = first; it != breakpoints_.end(); ++it)
      reach = std::min(reach, it->step + tolerances::kSlackOfDual / it->rate);
    const auto last = std::partition(first, breakpoints_.end(), [&](const Breakpoint& b) { return b.step <= reach; });
    if (last == first) return kNone;  // not a number
    for (auto it = first; it != last; ++it) violation -= it->rate * spanOf(now_.basis[it->place]);
    if (violation <= tolerances::kFeasibility)
      return std::ranges::max_element(first, last, {}, &Breakpoint::rate)->place;
    for (; first != last; ++first) flips_.push_back(first->place);
  }
  shortfall_ = violation;
  return kNone;
}

// Returns false if the constraint cannot be met.
bool SparseSimplex::takeDualStep(std::uint32_t entering) {
  std::vector<double>& values = now_.values;
  const double side = values[entering] < now_.lower[entering] ? 1 : -1;
  const double target = side > 0 ? now_.lower[entering] : now_.upper[entering];
  coefficientsOf(entering);
  const std::uint32_t place = chooseLeaving(side, side * (target - values[entering]));
  conflict_ = {entering, side};
  if (place == kNone) return false;
  const auto move = [&](double length) {
    for (std::size_t k = 0; k < values.size(); ++k) values[k] += length * rates_[k];
  };
  if (!flips_.empty()) {
    direction_.assign(columns_, 0.0);
    for (const std::uint32_t flip : flips_) {
      const std::uint32_t k = now_.basis[flip];
      direction_[flip] = now_.side[k] * spanOf(k);
      now_.side[k] = -now_.side[k];
    }
    findRates();
    move(1);
  }
  direction_.assign(columns_, 0.0);
  direction_[place] = 1;
  findRates();
  const double pivot = coefficients_[place];
  move((target - values[entering]) / pivot);
  double weight = 0;
  for (std::uint32_t i = 0; i < columns_; ++i) weight += coefficients_[i] * coefficients_[i];
  weight = std::min(std::max(weight, 1.0), weights_[entering]) / (pivot * pivot);
  for (std::size_t k = 0; k < values.size(); ++k) weights_[k] = std::max(weights_[k], weight * rates_[k] * rates_[k]);
  weights_[now_.basis[place]] = std::max(weight, 1.0);
  if (side * now_.duals[place] * pivot < 0) shiftDual(place, 0);
  exchange(place, entering, side);
  return true;
}

SparseSimplex::Outcome SparseSimplex::runDual(const Limits& limits, std::size_t& steps) {
  weights_.assign(normals_.size(), 1.0);
  makeDualFeasible(true);
  for (;; --steps) {
    if (needs_factor_) {
      factor();
      findDuals();
      makeDualFeasible(false);
    }
    if (needs_values_) findValues();
    const std::uint32_t entering = chooseViolated();
    if (entering == kNone) return Outcome::Solved;
    if (steps == 0) return Outcome::Unfinished;
    if (estimate() > limits.cutoff) return Outcome::AboveCutoff;
    if (!takeDualStep(entering)) return Outcome::Infeasible;
  }
}

void SparseSimplex::giveWay() {
  const auto [k, side] = conflict_;
  (side > 0 ? now_.lower : now_.upper)[k] -= side * (2 * shortfall_ + tolerances::kFeasibility);
  needs_factor_ = true;
}

// ---- The primal method: a constraint whose dual has the wrong sign leaves its end, and the point stays feasible. ----

std::uint32_t SparseSimplex::chooseWrongDual(double tolerance) const {
  std::uint32_t best = kNone;
  double most = 0;
  for (std::uint32_t place = 0; place < columns_; ++place) {
    const std::uint32_t k = now_.basis[place];
    const double fall = -now_.side[k] * now_.duals[place];
    if (fall > tolerances::kNoiseOfDual && fall * spanOf(k) > tolerance && fall * fall > most * weights_[place]) {
      best = place;
      most = fall * fall / weights_[place];
    }
  }
  return best;
}

// Of the constraints that stop the move within a tolerance, the fastest joins the basis (Harris).
void SparseSimplex::takePrimalStep(std::uint32_t place) {
  const std::uint32_t leaving = now_.basis[place];
  std::vector<double>& values = now_.values;
  direction_.assign(columns_, 0.0);
  direction_[place] = now_.side[leaving];
  findRates();
  const auto room = [&](std::uint32_t k) {
    return rates_[k] > 0 ? now_.upper[k] - values[k] : values[k] - now_.lower[k];
  };
  double reach = spanOf(leaving);
  moving_.clear();
  for (std::uint32_t k = 0; k < normals_.size(); ++k) {
    const double speed = std::abs(rates_[k]);
    if (speed < tolerances::kLeastStepPivot || room(k) > reach * speed || isActive(k)) continue;
    moving_.push_back(k);
    reach = std::min(reach, (std::max(room(k), 0.0) + 0.5 * tolerances::kFeasibility) / speed);
  }
  std::uint32_t entering = leaving;
  double fastest = 0;
  for (const std::uint32_t k : moving_) {
    const double speed = std::abs(rates_[k]);
    if (speed > fastest && room(k) <= reach * speed) std::tie(entering, fastest) = std::pair(k, speed);
  }
  const double length = entering == leaving ? spanOf(leaving) : std::max(room(entering), 0.0) / fastest;
  for (std::size_t k = 0; k < values.size(); ++k) values[k] += length * rates_[k];
  if (entering == leaving) {
    now_.side[leaving] = -now_.side[leaving];
    return;
  }
  const double pivot = coefficientsOf(entering)[place];
  if (!(std::abs(pivot) > tolerances::kDroppedEntry)) {
    needs_factor_ = true;
    return;
  }
  const double weight = weights_[place] / (pivot * pivot);
  for (std::uint32_t i = 0; i < columns_; ++i)
    weights_[i] = std::max(weights_[i], weight * coefficients_[i] * coefficients_[i]);
  weights_[place] = std::max(weight, 1.0);
  exchange(place, entering, rates_[entering] > 0 ? -1 : 1);
}

SparseSimplex::Outcome SparseSimplex::runPrimal(const Limits& limits, std::size_t& steps) {
  weights_.assign(columns_, 1.0);
  for (;; --steps) {
    if (needs_factor_) {
      factor();
      findDuals();
      findValues();
      weights_.assign(columns_, 1.0);
    }
    const std::uint32_t place = chooseWrongDual(tolerances::kShareOfToleranceForOneDual * limits.tolerance);
    if (place == kNone) return Outcome::Solved;
    if (steps == 0) return Outcome::Unfinished;
    takePrimalStep(place);
  }
}

}  // namespace polybb
