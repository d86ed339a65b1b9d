#include "solvers/qp/interior_point.hpp"

#include <numbers>
#include <utility>

#include "tuning/solvers.hpp"

namespace polybb {
namespace {

double largestOf(std::span<const double> x) {
  double largest = 0;
  for (const double entry : x)
    largest = std::abs(entry) <= largest ? largest : std::isnan(entry) ? kInfinity : std::abs(entry);
  return largest;
}

double nearestPowerOfTwo(double x) {
  return x > 0 && x < kInfinity ? std::ldexp(1.0, std::ilogb(x * std::numbers::sqrt2)) : 1;
}

}  // namespace

InteriorPoint::InteriorPoint(SparseProgram program, Watchdog& watchdog)
    : program_(std::move(program)),
      watchdog_(watchdog),
      variables_(program_.cost.size()),
      units_(program_.ranges.size(), 1.0),
      regularization_(tolerances::kRegularization) {
  for (std::vector<double>* vector : {&values_, &value_steps_, &dual_residuals_, &curvatures_, &stiffness_, &diagonal_,
                                      &multipliers_, &primal_residuals_, &direction_}) {
    vector->resize(units_.size());
  }
  for (SparseEntry& entry : program_.rows) entry.row += variables_;
  equilibrate();
  startTermsInside();
  buildSystem();
  is_stuck_ = !start();
}

// Ruiz's method, by powers of two. The rows come first, since they may have been scaled to any size.
void InteriorPoint::equilibrate() {
  std::vector<double> sizes;
  for (int sweep = 0; sweep <= tolerances::kEquilibrationSweeps; ++sweep) {
    sizes.assign(units_.size(), 0);
    for (const auto& [row, column, value] : program_.rows) {
      const double size = std::abs(value) * units_[column] / units_[row];
      sizes[row] = std::max(sizes[row], size);
      sizes[column] = std::max(sizes[column], size);
    }
    for (std::size_t k = sweep == 0 ? variables_ : 0; k < units_.size(); ++k) {
      const double factor = nearestPowerOfTwo(sweep == 0 ? sizes[k] : std::sqrt(sizes[k]));
      units_[k] = k < variables_ ? units_[k] / factor : units_[k] * factor;
    }
  }
  // A common factor leaves the matrix as it is, and brings the median bound to 1.
  sizes.clear();
  for (std::size_t k = 0; k < units_.size(); ++k) {
    for (const double end : {program_.ranges[k].lower(), program_.ranges[k].upper()}) {
      if (end != 0 && std::abs(end) < tolerances::kLargestTypicalBound * units_[k])
        sizes.push_back(std::abs(end) / units_[k]);
    }
  }
  const auto median = sizes.begin() + static_cast<std::ptrdiff_t>(sizes.size() / 2);
  std::ranges::nth_element(sizes, median);
  for (double& unit : units_) unit *= sizes.empty() ? 1 : nearestPowerOfTwo(std::max(1.0, *median));
  for (auto& [row, column, value] : program_.rows) value *= units_[column] / units_[row];
  for (auto& [row, column, value] : program_.hessian) value *= units_[row] * units_[column];
  for (std::size_t j = 0; j < variables_; ++j) program_.cost[j] *= units_[j];
  for (std::uint32_t k = 0; k < units_.size(); ++k) {
    Interval& range = program_.ranges[k];
    // The two doubles around one rational are a point, too.
    const bool is_fixed = range.upper() <= std::nextafter(range.lower(), kInfinity) && isBounded(range);
    range = between(range.lower() / units_[k], (is_fixed ? range.lower() : range.upper()) / units_[k]);
    if (!is_fixed && range.lower() > -kInfinity) sides_.push_back({k, 1, range.lower()});
    if (!is_fixed && range.upper() < kInfinity) sides_.push_back({k, -1, range.upper()});
    values_[k] = clampTo(range, 0);
  }
}

void InteriorPoint::startTermsInside() {
  for (std::size_t k = 0; k < program_.curved.size(); ++k) {
    const std::uint32_t j = program_.curved[k];
    const Interval& range = program_.ranges[j];
    const auto inside = [&](double distance) {
      const double margin = std::min(0.5 * widthOf(range), distance);
      return clampTo(between(range.lower() + margin, range.upper() - margin), values_[j]);
    };
    // Far from the bound, unless the term is much steeper there.
    const double far = inside(std::max(tolerances::kLeastFirstSlack, std::abs(values_[j])));
    const double near = inside(tolerances::kLeastFirstSlack / std::max(1.0, units_[j]));
    values_[j] = far == near || steepness(k, far) <= tolerances::kMostSpreadOfSlopes * std::max(1.0, steepness(k, near))
                     ? far
                     : near;
  }
}

double InteriorPoint::steepness(std::size_t term, double value) const {
  return std::abs(program_.term(term, value * units_[program_.curved[term]])[1]);
}

void InteriorPoint::buildSystem() {
  const auto is_free = [&](std::uint32_t j) { return !isPoint(program_.ranges[j]); };
  for (const SparseEntry& entry : program_.rows) {
    if (is_free(entry.column)) system_.push_back(entry);
  }
  // The objective's unit is a typical slope, after a step of one unit from the start.
  evaluate();
  double total = 0;
  double count = 0;
  double least = kInfinity;
  for (std::uint32_t j = 0; j < variables_; ++j) {
    const double size = std::abs(dual_residuals_[j]) + std::abs(curvatures_[j]);
    if (!is_free(j) || !(size > 0)) continue;
    total += size;
    ++count;
    least = std::min(least, size);
  }
  // An exponential may start many orders of magnitude above its slope at the minimum.
  const double largest_unit =
      program_.curved.empty() ? kInfinity : tolerances::kMostSpreadOfSlopes * std::max(least, 1.0);
  cost_unit_ = nearestPowerOfTwo(std::min(total / count, largest_unit));
  for (double& cost : program_.cost) cost /= cost_unit_;
  for (SparseEntry& entry : program_.hessian) {
    entry.value /= cost_unit_;
    if (entry.row != entry.column && is_free(entry.row) && is_free(entry.column)) system_.push_back(entry);
  }
  factors_ = std::make_unique<SparseLdl>(units_.size(), system_);
  has_system_ = true;
  if (factors_->work() > tolerances::kMostFactorWork) return factors_.reset();
  watchdog_.reserve(factors_->entryCount() * (sizeof(double) + sizeof(int)));
}

// From the nearest point on the rows' equations, with all products of slack and multiplier equal.
bool InteriorPoint::start() {
  evaluate();
  std::ranges::fill(stiffness_, 1.0);
  std::ranges::fill(dual_residuals_, 0.0);
  const std::vector<Side> sides = std::exchange(sides_, {});
  const bool has_step = factor() && findDirection();
  sides_ = sides;
  if (!has_step) return false;
  // A term must stay inside its range. Where it has none, it moves if that makes it less steep.
  for (std::size_t k = 0; k < program_.curved.size(); ++k) {
    const std::uint32_t j = program_.curved[k];
    const bool is_free = program_.ranges[j].lower() == -kInfinity && program_.ranges[j].upper() == kInfinity;
    if (!(is_free && steepness(k, values_[j] + value_steps_[j]) < steepness(k, values_[j]))) value_steps_[j] = 0;
  }
  double least_slack = tolerances::kLeastFirstSlack;
  for (std::size_t k = 0; k < values_.size(); ++k) {
    values_[k] += value_steps_[k];
    const double violation = std::abs(values_[k] - clampTo(program_.ranges[k], values_[k]));
    least_slack = std::max({least_slack, tolerances::kFirstSlackPerViolation * violation, std::abs(value_steps_[k])});
  }
  std::vector<bool> is_curved(values_.size());
  for (const std::uint32_t j : program_.curved) is_curved[j] = true;
  for (Side& side : sides_) side.multiplier = 0;
  evaluate();
  const double least_multiplier = std::max(1.0, largestOf(dual_residuals_));
  for (Side& side : sides_) {
    side.slack = side.sign * (values_[side.quantity] - side.end);
    if (!is_curved[side.quantity]) side.slack = std::max(side.slack, least_slack);
    side.multiplier = least_multiplier * least_slack / side.slack;
  }
  return true;
}

double InteriorPoint::evaluate() {
  watchdog_.poll(10 * (program_.rows.size() + program_.hessian.size() + units_.size()));
  std::ranges::fill(curvatures_, 0.0);
  std::ranges::fill(dual_residuals_, 0.0);
  for (const auto& [row, column, value] : program_.hessian) {
    dual_residuals_[row] += value * values_[column];
    (row == column ? curvatures_[row] : dual_residuals_[column]) += row == column ? value : value * values_[row];
  }
  double objective = 0;
  for (std::size_t j = 0; j < variables_; ++j) {
    objective += values_[j] * (0.5 * dual_residuals_[j] + program_.cost[j]);
    dual_residuals_[j] += program_.cost[j];
  }
  for (std::size_t k = 0; k < program_.curved.size(); ++k) {
    const std::uint32_t j = program_.curved[k];
    if (isPoint(program_.ranges[j])) continue;
    const auto [value, slope, curvature] = program_.term(k, clampTo(program_.ranges[j], values_[j]) * units_[j]);
    objective += value / cost_unit_;
    dual_residuals_[j] += slope * units_[j] / cost_unit_;
    curvatures_[j] += curvature * units_[j] * units_[j] / cost_unit_;
  }
  const double slope_size = 1 + largestOf(dual_residuals_);
  for (std::size_t k = variables_; k < units_.size(); ++k) {
    primal_residuals_[k] = -values_[k];
    dual_residuals_[k] = multipliers_[k];
  }
  for (const auto& [row, column, value] : program_.rows) {
    primal_residuals_[row] += value * values_[column];
    dual_residuals_[column] -= value * multipliers_[row];
  }
  double gap = 0;
  double primal_error = largestOf(primal_residuals_);
  for (const Side& side : sides_) {
    if (has_system_) dual_residuals_[side.quantity] -= side.sign * side.multiplier;
    gap += side.slack * side.multiplier;
    primal_error = std::max(primal_error, std::abs(residualOf(side)) / (1 + std::abs(side.end)));
  }
  for (std::size_t k = 0; k < units_.size(); ++k) {
    if (isPoint(program_.ranges[k])) dual_residuals_[k] = 0;
  }
  dual_error_ = largestOf(dual_residuals_);
  objective_ = objective;
  gap_ = gap;
  const double relative_gap = gap / (std::min(1.0, 1 / cost_unit_) + std::abs(objective));
  return largestOf(std::array{primal_error / (1 + largestOf(values_)), dual_error_ / slope_size, relative_gap});
}

// The rows' values are eliminated, which leaves -1 / stiffness on their diagonal.
bool InteriorPoint::factor() {
  std::vector<double> regularized(units_.size());
  for (std::size_t k = 0; k < units_.size(); ++k) {
    const bool is_fixed = isPoint(program_.ranges[k]);
    if (k < variables_) {
      diagonal_[k] = is_fixed ? 1 : curvatures_[k] + stiffness_[k];
    } else {
      diagonal_[k] = is_fixed ? 0 : -1 / stiffness_[k];
    }
    regularized[k] = diagonal_[k] + (k < variables_ ? regularization_ : -regularization_);
  }
  if (iterates()) {
    iterative_ = std::make_unique<IterativeSolver>(variables_, system_, regularized);
    return true;
  }
  watchdog_.poll(static_cast<std::size_t>(factors_->work()));
  return factors_->factor(regularized);
}

void InteriorPoint::solveRoughly(std::vector<double>& x) {
  if (iterates()) return iterative_->solve(x, watchdog_);
  watchdog_.poll(4 * factors_->entryCount());
  factors_->solve(x);
}

// Refines toward the system without regularization for as long as that helps.
bool InteriorPoint::solveSystem(std::vector<double>& x) {
  const std::vector<double> right = x;
  const double size = largestOf(right);
  std::vector<double> residual;
  const auto findResidual = [&](const std::vector<double>& at) {
    residual = right;
    for (std::size_t k = 0; k < at.size(); ++k) residual[k] -= diagonal_[k] * at[k];
    for (const auto& [row, column, value] : system_) {
      residual[row] -= value * at[column];
      residual[column] -= value * at[row];
    }
    return largestOf(residual);
  };
  solveRoughly(x);
  double error = findResidual(x);
  for (int round = 0; round < tolerances::kMostRefinements && error > tolerances::kRefinedEnough * size; ++round) {
    std::vector<double> refined = residual;
    solveRoughly(refined);
    for (std::size_t k = 0; k < x.size(); ++k) refined[k] += x[k];
    const double before = std::exchange(error, std::min(error, findResidual(refined)));
    if (error < before) x.swap(refined);
    if (!(error < 0.5 * before)) break;
  }
  return error <= tolerances::kBrokenSolve * size + 2 * regularization_ * largestOf(x) && error < kInfinity;
}

bool InteriorPoint::findDirection() {
  for (std::size_t k = 0; k < units_.size(); ++k) value_steps_[k] = -dual_residuals_[k];
  for (const Side& side : sides_) {
    value_steps_[side.quantity] +=
        side.sign * ((side.target - side.multiplier * residualOf(side)) / side.slack - side.multiplier);
  }
  direction_ = value_steps_;
  for (std::size_t k = variables_; k < units_.size(); ++k)
    direction_[k] = -diagonal_[k] * value_steps_[k] - primal_residuals_[k];
  if (!solveSystem(direction_)) return false;

  std::vector<double> activities = primal_residuals_;
  for (const auto& [row, column, value] : program_.rows) activities[row] += value * direction_[column];
  for (std::size_t k = 0; k < units_.size(); ++k) {
    // Of the two equations that give a row's step, the one that divides by nothing small.
    value_steps_[k] = k < variables_      ? direction_[k]
                      : diagonal_[k] < -1 ? activities[k]
                                          : -diagonal_[k] * (value_steps_[k] + direction_[k]);
  }
  for (Side& side : sides_) {
    side.slack_step = side.sign * value_steps_[side.quantity] + residualOf(side);
    side.multiplier_step = (side.target - side.multiplier * side.slack_step) / side.slack - side.multiplier;
  }
  return true;
}

double InteriorPoint::longestStep() const {
  double steepest = 0;
  for (const Side& side : sides_) {
    steepest = std::max({steepest, -side.slack_step / side.slack, -side.multiplier_step / side.multiplier});
  }
  return 1 / steepest;
}

bool InteriorPoint::step() {
  std::ranges::fill(stiffness_, 0.0);
  double gap = 0;
  for (Side& side : sides_) {
    stiffness_[side.quantity] += side.multiplier / side.slack;
    gap += side.slack * side.multiplier;
    side.target = 0;
  }
  if (!factor() || !findDirection()) return false;
  const bool is_quadratic = program_.curved.empty();
  if (!sides_.empty()) {
    const double trial = std::min(1.0, longestStep());
    double predicted = 0;
    for (const Side& side : sides_)
      predicted += (side.slack + trial * side.slack_step) * (side.multiplier + trial * side.multiplier_step);
    const double mean = gap / static_cast<double>(sides_.size());
    double barrier = mean * std::pow(std::min(1.0, predicted / gap), 3);
    if (!is_quadratic) barrier = std::max(barrier, std::min(0.5 * mean, tolerances::kBarrierPerResidual * dual_error_));
    for (Side& side : sides_) side.target = barrier - trial * side.slack_step * side.multiplier_step;
    if (!findDirection()) return false;
    if (longestStep() < tolerances::kJammedStep) {  // some products have fallen far below the others
      for (Side& side : sides_) side.target = tolerances::kCentringShare * mean;
      if (!findDirection()) return false;
    }
  }
  const double length =
      std::min(1.0, (is_quadratic ? tolerances::kStepShare : tolerances::kNonlinearStepShare) * longestStep());
  for (std::size_t k = 0; k < units_.size(); ++k) {
    values_[k] += length * value_steps_[k];
    if (k >= variables_) multipliers_[k] -= length * direction_[k];
  }
  for (Side& side : sides_) {
    side.slack += length * side.slack_step;
    side.multiplier += length * side.multiplier_step;
  }
  return true;
}

void InteriorPoint::record(double error) {
  best_.error = error;
  best_.objective = objective_ * cost_unit_;
  best_.gap = gap_ * cost_unit_;
  best_.quantities.clear();
  for (std::size_t k = 0; k < units_.size(); ++k) {
    const double dual_unit = cost_unit_ / units_[k];
    best_.quantities.push_back(
        {values_[k] * units_[k], multipliers_[k] * dual_unit, kInfinity, 0, units_[k], dual_unit});
  }
  for (const Side& side : sides_) {
    InteriorSolution::Quantity& quantity = best_.quantities[side.quantity];
    if (side.quantity < variables_) quantity.multiplier += side.sign * side.multiplier * quantity.dual_unit;
    if (side.slack * quantity.unit >= quantity.slack) continue;
    quantity.slack = side.slack * quantity.unit;
    // Near the end, a step cuts a binding side's slack by more than its multiplier, whatever their units.
    const bool binds = side.slack_step / side.slack < side.multiplier_step / side.multiplier;
    quantity.side = binds ? -static_cast<int>(side.sign) : 0;
  }
}

bool InteriorPoint::improve(double tolerance) {
  const double before = best_.error;
  for (int idle = 0; !is_stuck_ && best_.error > tolerance; ++idle) {
    const double error = evaluate();
    if (error < best_.error) {
      record(error);
      idle = 0;
    }
    if (best_.error <= tolerance) break;
    while (regularization_ <= tolerances::kMostRegularization && !step())
      regularization_ *= tolerances::kRegularizationRise;
    is_stuck_ =
        regularization_ > tolerances::kMostRegularization || ++steps_ > tolerances::kMostInteriorSteps ||
        idle > (best_.error < tolerances::kNearlySolved ? tolerances::kMostIdleSteps : tolerances::kMostInteriorSteps);
    regularization_ = std::max(tolerances::kRegularization, regularization_ / tolerances::kRegularizationFall);
  }
  return best_.error < before;
}

}  // namespace polybb
