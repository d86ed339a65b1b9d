#include "relax/safe_program.hpp"

#include <tuple>

namespace polybb {

void SafeProgram::guessMultipliers(double weight) {
  const auto& active = solver_.active();
  guess_.multipliers.clear();
  for (std::size_t k = 0; k < active.size(); ++k) {
    if (active[k].constraint < constraints_.size()) continue;
    const double multiplier = active[k].multiplier - (weight == 0 ? 0 : weight * components_[k]);
    guess_.multipliers.push_back(
        {static_cast<std::uint32_t>(active[k].constraint - constraints_.size()), active[k].sign * multiplier});
  }
}

double SafeProgram::minimize(double cutoff, double tolerance) {
  using namespace tolerances;
  const std::size_t size = constraints_.size();
  POLYBB_CHECK(model_.size() == size);
  has_solution_ = false;
  if (!model_.isUsable()) return -kInfinity;
  watchdog_.poll(size * size * size);

  // The method needs strict convexity, which costs up to half of each raised pivot.
  double scale = kLeastScale;
  for (std::size_t i = 0; i < size; ++i) scale = std::max(scale, std::abs(model_.gradient()[i]));
  const double floor = std::clamp(tolerance / static_cast<double>(size + 1), kLeastFloor * scale, kMostFloor * scale);
  dense::setZero(floors_, size);
  for (std::size_t i = 0; i < size; ++i) floors_[i] = std::max(floor, kNoiseOfPivot * model_.hessian()[i][i]);
  if (!model_.proveConvex(floors_, solver_.basis())) return -kInfinity;

  double room = cutoff - model_.safeConstant();
  auto outcome = solver_.solve(model_.hessian(), model_.gradient(), constraints_, room);
  while (true) {
    guess_.point = solver_.solution();
    guessMultipliers(0);
    if (outcome == ActiveSetSolver::Outcome::Infeasible) {
      if (provesConflict(constraints_, guess_, scratch_)) return kInfinity;
      outcome = solver_.resume(model_.gradient(), constraints_, room);
      continue;
    }
    proveBound(model_, constraints_, guess_, bound_);
    if (outcome == ActiveSetSolver::Outcome::Solved || bound_.value > cutoff - tolerance) break;
    room = kInfinity;  // the solver's own value had drifted above the cutoff
    outcome = solver_.iterate(model_.gradient(), constraints_, room);
  }
  has_solution_ = outcome == ActiveSetSolver::Outcome::Solved && bound_.value > -kInfinity;
  return bound_.value;
}

// Leaving active constraint k by s raises the model by at least multiplier * s and the quantity by component * s.
// Moving within the face by t raises them by t^2 / 2 and by length * t. So for any price p the quantity rises by at
// most p * gap + the sum of max(0, component - p * multiplier) * span + length^2 / (2 p), which is convex in p.
SafeProgram::Tilt SafeProgram::chooseTilt(double sign, double gap) const {
  const auto& active = solver_.active();
  double length_squared = 0;
  for (std::size_t k = active.size(); k < constraints_.size(); ++k) length_squared += components_[k] * components_[k];
  double price = kInfinity;
  double unspent = gap;
  double reach = 0;
  while (true) {
    double next = 0;
    std::size_t cheapest = active.size();
    for (std::size_t k = 0; k < active.size(); ++k) {
      const double rate = sign * components_[k];
      const double cost = std::max(active[k].multiplier, tolerances::kLeastMultiplier * gap);
      if (rate > next * cost && rate / cost < price) std::tie(next, cheapest) = std::pair(rate / cost, k);
    }
    const double balanced = std::max(std::sqrt(length_squared / (2 * unspent)), tolerances::kLeastPrice / gap);
    if (balanced >= next) {
      price = std::min(price, balanced);
      break;
    }
    price = next;
    const double span = widthOf(constraints_.rangeOf(active[cheapest].constraint));
    const double spent = std::max(active[cheapest].multiplier, 0.0) * span;
    if (spent >= unspent) break;
    unspent -= spent;
    reach += sign * components_[cheapest] * span;
  }
  return {1 / price, reach + price * unspent + length_squared / (2 * price)};
}

Interval SafeProgram::narrow(LinearQuantity quantity, Interval known, double upper) {
  POLYBB_CHECK(has_solution_);
  const double gap = upper - bound_.value;
  if (!(gap > 0 && gap < 1 / tolerances::kLeastScale)) return known;
  const std::size_t width = solution().size();
  watchdog_.poll(width * (4 * width + constraints_.ranges.size()));
  const std::size_t held = solver_.active().size();
  const double at_solution =
      quantity.slope != nullptr ? dense::dot(quantity.slope, solution().data(), width) : solution()[quantity.column];
  const double least_gain = tolerances::kLeastGain * widthOf(known);
  solver_.resolve(quantity.slope, quantity.column, components_);
  for (const double sign : {1.0, -1.0}) {
    const double room = sign > 0 ? known.upper() - at_solution : at_solution - known.lower();
    if (room < least_gain) continue;
    const Tilt tilt = chooseTilt(sign, gap);
    if (!(tilt.reach < room - least_gain && tilt.weight > 0)) continue;

    const double weight = sign * tilt.weight;
    step_.resize(width);
    dense::combine(step_.data(), components_.data() + held, solver_.basis()[held], constraints_.size() - held, width);
    guess_.point = solution();
    dense::addMultiple(guess_.point.data(), weight, step_.data(), width);
    guessMultipliers(weight);
    known = meet(known, narrowByTilt(model_, constraints_, guess_, weight, quantity, upper, scratch_));
    if (isEmpty(known)) break;
  }
  return known;
}

}  // namespace polybb
