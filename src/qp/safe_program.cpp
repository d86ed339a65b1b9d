#include "qp/safe_program.hpp"

#include <tuple>

namespace polybb {

// A convex model lies above its tangent plane at the point p, and each row lies in its range, so
//   model >= constant - p'Mp / 2 + (Mp + g - sum of multiplier * row) . d + sum of min(multiplier * range),
// and the middle term is least at a corner of the box.
//
// Cholesky's method succeeded on M, so M + E is positive semidefinite for some E whose entries are below
// (size + 4) ulp of sqrt(M_ii M_jj), which also bounds M_ij. With S the sum of sqrt(M_ii) (1 + |p_i|), both E and the
// rounding of the terms with M therefore cost a small multiple of S^2.
double SafeProgram::proveBound(bool with_model) {
  const std::size_t size = constraints_.size();
  const std::size_t width = residual_.size();
  double mass = dense::sumOfMagnitudes(residual_.data(), width);
  double bound = 0;
  if (with_model) {
    dense::multiply(image_.data(), model_.hessian()[0], size, point_.data(), width);
    bound = subDown(model_.safeConstant(), 0.5 * dense::dot(image_.data(), point_.data(), width));
    dense::addMultiple(residual_.data(), 1, image_.data(), width);
    dense::addMultiple(residual_.data(), 1, model_.gradient().data(), width);
    double spread = 0;
    for (std::size_t i = 0; i < size; ++i) spread += root_diagonal_[i] * (1 + std::abs(point_[i]));
    mass += dense::sumOfMagnitudes(model_.gradient().data(), width) + 2 * spread * spread;
  }
  const auto& active = program_.active();
  for (std::size_t k = 0; k < active.size(); ++k) {
    if (active[k].constraint < size) continue;
    const std::size_t row = active[k].constraint - size;
    const double multiplier = active[k].sign * multipliers_[k];
    const Interval& range = constraints_.ranges[row];
    dense::addMultiple(residual_.data(), -multiplier, constraints_.rows[row], width);
    bound = addDown(bound, mulDown(multiplier, multiplier > 0 ? range.lower() : range.upper()));
    mass += 2 * std::abs(multiplier);  // a row's reach is below 2
  }
  for (std::size_t i = 0; i < size; ++i) {
    const Interval& side = constraints_.box[i];
    bound = addDown(bound, std::min(mulDown(residual_[i], side.lower()), mulDown(residual_[i], side.upper())));
  }
  const double error = static_cast<double>(size + active.size() + 8) * kUlp * mass + 1e-280;
  return error < kInfinity && !std::isnan(bound) ? subDown(bound, error) : -kInfinity;
}

double SafeProgram::minimize(double cutoff, double tolerance) {
  const std::size_t size = constraints_.size();
  has_solution_ = false;
  if (!model_.isUsable()) return -kInfinity;
  for (dense::Vector* vector : {&floors_, &raised_, &root_diagonal_, &residual_, &image_})
    dense::setZero(*vector, size);
  watchdog_.poll(size * size * size);

  // The method needs strict convexity, which costs up to half of each raised pivot.
  model_.symmetrize();
  double scale = 1e-100;
  for (std::size_t i = 0; i < size; ++i) scale = std::max(scale, std::abs(model_.gradient()[i]));
  const double floor = std::clamp(tolerance / static_cast<double>(size + 1), 1e-11 * scale, 1e-5 * scale);
  for (std::size_t i = 0; i < size; ++i) floors_[i] = std::max(floor, 1e-14 * model_.hessian()[i][i]);
  work_.assign(model_.hessian(), size);
  if (!dense::conjugateBasis(work_, size, floors_.data(), raised_.data(), program_.basis())) return -kInfinity;
  for (std::size_t i = 0; i < size; ++i) {
    if (raised_[i] > 0) model_.addCurvature(i, raised_[i]);
    // A raised pivot may be the sum of two numbers that cancel; the error bound must know their size.
    root_diagonal_[i] = std::sqrt(std::abs(model_.hessian()[i][i]) + 2 * raised_[i]);
  }
  model_.endGroup();
  if (!model_.isUsable()) return -kInfinity;

  const auto outcome =
      program_.solve(model_.hessian(), model_.gradient(), constraints_, cutoff - model_.safeConstant());
  point_ = program_.solution();
  multipliers_.clear();
  for (const auto& active : program_.active()) multipliers_.push_back(active.multiplier);
  if (outcome == QuadraticProgram::Outcome::Infeasible) return proveBound(false) > 0 ? kInfinity : -kInfinity;
  bound_ = proveBound(true);
  has_solution_ = outcome == QuadraticProgram::Outcome::Solved && bound_ > -kInfinity;
  return bound_;
}

// In the inequality of proveBound(), a column adds its residual for each unit that it leaves its best end.
Interval SafeProgram::byReducedCost(std::size_t column, double upper) const {
  const Interval& side = constraints_.box[column];
  if (residual_[column] == 0) return side;
  const double room = (upper - bound_) / std::abs(residual_[column]);
  return meet(side, residual_[column] > 0 ? between(-1, side.lower() + room) : between(subDown(side.upper(), room), 1));
}

// Leaving active constraint k by s raises the model by at least multiplier * s and the quantity by component * s.
// Moving within the face by t raises them by t^2 / 2 and by length * t. So for any price p the quantity rises by at
// most p * gap + the sum of max(0, component - p * multiplier) * span + length^2 / (2 p), which is convex in p.
SafeProgram::Tilt SafeProgram::chooseTilt(double sign, double gap) const {
  const auto& active = program_.active();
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
      const double cost = std::max(active[k].multiplier, 1e-9 * gap);
      if (rate > next * cost && rate / cost < price) std::tie(next, cheapest) = std::pair(rate / cost, k);
    }
    const double balanced = std::max(std::sqrt(length_squared / (2 * unspent)), 1e-6 / gap);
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

// From model - weight * quantity >= bound and model <= upper follows quantity <= (upper - bound) / weight.
Interval SafeProgram::narrow(const double* slope, std::size_t column, Interval known, double upper) {
  const double gap = upper - bound_;
  if (!(gap > 0 && gap < 1e100)) return known;
  const std::size_t width = residual_.size();
  const auto& active = program_.active();
  const double at_solution = slope != nullptr ? dense::dot(slope, solution().data(), width) : solution()[column];
  const double least_gain = 0.04 * widthOf(known);  // that is worth a proof
  program_.resolve(slope, column, components_);
  for (const double sign : {1.0, -1.0}) {
    const double room = sign > 0 ? known.upper() - at_solution : at_solution - known.lower();
    if (room < least_gain) continue;
    const Tilt tilt = chooseTilt(sign, gap);
    if (!(tilt.reach < room - least_gain && tilt.weight > 0)) continue;

    const double weight = sign * tilt.weight;
    dense::combine(image_.data(), components_.data() + active.size(), program_.basis()[active.size()],
                   constraints_.size() - active.size(), width);
    point_ = solution();
    dense::addMultiple(point_.data(), weight, image_.data(), width);
    for (std::size_t k = 0; k < active.size(); ++k) multipliers_[k] = active[k].multiplier - weight * components_[k];
    std::ranges::fill(residual_, 0.0);
    if (slope != nullptr) {
      dense::addMultiple(residual_.data(), -weight, slope, width);
    } else {
      residual_[column] = -weight;
    }
    const double end = (upper - proveBound(true)) / tilt.weight;
    known = meet(known, sign > 0 ? between(-kInfinity, end) : between(-end, kInfinity));
    if (isEmpty(known)) break;
  }
  return known;
}

}  // namespace polybb
