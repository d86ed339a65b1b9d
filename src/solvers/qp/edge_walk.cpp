#include "solvers/qp/edge_walk.hpp"

namespace polybb {

void EdgeWalk::start(const ActiveSetSolver& solver, const Constraints& constraints) {
  size_ = constraints.size();
  const std::size_t count = size_ + constraints.ranges.size();
  rows_.assign(constraints.rows, constraints.ranges.size(), size_);
  basis_.assign(solver.basis(), size_);
  point_ = solver.solution();
  held_.assign(size_, {});
  is_held_.assign(count, 0);
  for (std::size_t k = 0; k < size_; ++k) {
    if (k < solver.active().size()) {
      held_[k] = {solver.active()[k].constraint, solver.active()[k].sign};
      is_held_[held_[k].constraint] = 1;
    } else {
      const double scale = 1 / std::sqrt(dense::dot(basis_[k], basis_[k], basis_.width()) + tolerances::kTinyPivot);
      for (std::size_t j = 0; j < size_; ++j) basis_[k][j] *= scale;
    }
  }
  for (dense::Vector* vector : {&values_, &speeds_}) dense::setZero(*vector, count);
  dense::setZero(components_, size_);
  std::copy_n(point_.begin(), size_, values_.begin());
  rows_.multiply(values_.data() + size_, point_.data());
}

std::optional<EdgeWalk::Edge> EdgeWalk::chooseEdge(const Constraints& constraints, std::size_t column, double sign) {
  std::optional<Edge> best;
  double steepest = tolerances::kLeastFallOfEdge;
  for (std::size_t k = 0; k < size_; ++k) {
    const double rate = sign * basis_[k][column];
    const double fall = held_[k].sign == 0 ? std::abs(rate) : -rate;
    if (fall < tolerances::kLeastFallOfEdge || (held_[k].sign != 0 && constraints.isEquation(held_[k].constraint))) {
      continue;
    }
    const double length = std::sqrt(dense::dot(basis_[k], basis_[k], basis_.width()));
    if (fall > steepest * length) {
      steepest = fall / length;
      best = {k, length};
    }
  }
  if (best && sign * basis_[best->direction][column] > 0) {
    for (std::size_t j = 0; j < size_; ++j) basis_[best->direction][j] *= -1;
  }
  return best;
}

// Harris's test: of the constraints that block within a little slack, the one that is met fastest.
bool EdgeWalk::follow(const Constraints& constraints, const Edge& edge) {
  const double* direction = basis_[edge.direction];
  std::copy_n(direction, size_, speeds_.begin());
  rows_.multiply(speeds_.data() + size_, direction);
  if (held_[edge.direction].sign != 0) is_held_[held_[edge.direction].constraint] = 0;
  const auto room = [&](std::size_t j) {
    const Interval& range = constraints.rangeOf(j);
    return std::max(speeds_[j] > 0 ? range.upper() - values_[j] : values_[j] - range.lower(), 0.0);
  };
  const double least_speed = tolerances::kLeastBlockingSpeed * edge.length;
  double reach = kInfinity;
  blocking_.clear();
  for (std::uint32_t j = 0; j < is_held_.size(); ++j) {
    const double speed = std::abs(speeds_[j]);
    if (!(speed > least_speed) || is_held_[j] != 0 || room(j) > reach * speed) continue;
    reach = std::min(reach, (room(j) + tolerances::kSlackOfEdgeWalk) / speed);
    blocking_.push_back(j);
  }
  std::erase_if(blocking_, [&](std::uint32_t j) { return !(room(j) <= reach * std::abs(speeds_[j])); });
  if (blocking_.empty()) return false;
  const std::uint32_t entering = std::ranges::max(blocking_, {}, [&](std::uint32_t j) { return std::abs(speeds_[j]); });
  dense::addMultiple(values_.data(), room(entering) / std::abs(speeds_[entering]), speeds_.data(), values_.size());
  exchange(edge.direction, {entering, speeds_[entering] > 0 ? -1.0 : 1.0});
  return true;
}

void EdgeWalk::exchange(std::size_t direction, const Held& entering) {
  if (entering.constraint < size_) {
    for (std::size_t k = 0; k < size_; ++k) components_[k] = basis_[k][entering.constraint];
  } else {
    rows_.multiplyRow(components_.data(), basis_, size_, entering.constraint - size_);
  }
  double* pivot = basis_[direction];
  const double scale = entering.sign / components_[direction];
  for (std::size_t j = 0; j < size_; ++j) pivot[j] *= scale;
  for (std::size_t k = 0; k < size_; ++k) {
    if (k != direction && std::abs(components_[k]) > tolerances::kNegligibleEntry) {
      dense::addMultiple(basis_[k], -entering.sign * components_[k], pivot, basis_.width());
    }
  }
  held_[direction] = entering;
  is_held_[entering.constraint] = 1;
}

void EdgeWalk::minimize(const Constraints& constraints, std::size_t column, double sign, DualGuess& guess) {
  for (std::size_t steps = tolerances::kSpareSteps + tolerances::kEdgesPerColumn * size_; steps > 0; --steps) {
    const std::optional<Edge> edge = chooseEdge(constraints, column, sign);
    if (!edge || !follow(constraints, *edge)) break;
    watchdog_.poll(size_ * size_);
  }
  std::copy_n(values_.begin(), size_, point_.begin());
  guess.multipliers.clear();
  for (std::size_t k = 0; k < size_; ++k) {
    const auto [constraint, side] = held_[k];
    if (side == 0 || constraint < size_) continue;
    guess.multipliers.push_back({static_cast<std::uint32_t>(constraint - size_), side * sign * basis_[k][column]});
  }
}

}  // namespace polybb
