#include "qp/sparse/dual_simplex.hpp"

#include <numbers>
#include <numeric>
#include <tuple>
#include <utility>

#include "qp/tolerances.hpp"

namespace polybb {

DualSimplex::DualSimplex(std::size_t variables, std::size_t rows, Watchdog& watchdog)
    : variables_(variables),
      rows_(rows),
      watchdog_(watchdog),
      costs_(variables + rows),
      shifts_(costs_.size()),
      place_of_(costs_.size(), kNonbasic),
      positions_(costs_.size()),
      values_(costs_.size()) {
  for (dense::Vector* vector : {&multipliers_, &column_, &imbalance_}) dense::setZero(*vector, rows);
}

void DualSimplex::setMatrix(std::span<const SparseEntry> entries) {
  by_row_.assign(entries.begin(), entries.end());
  row_starts_.assign(rows_ + 1, 0);
  starts_.assign(costs_.size() + 1, 0);
  for (const SparseEntry& entry : entries) {
    ++row_starts_[entry.row + 1];
    ++starts_[entry.column];
  }
  std::fill_n(starts_.begin() + variables_, rows_, 1);
  std::partial_sum(row_starts_.begin(), row_starts_.end(), row_starts_.begin());
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  by_column_.resize(starts_.back());
  for (const SparseEntry& entry : entries) by_column_[--starts_[entry.column]] = entry;
  for (std::uint32_t i = 0; i < rows_; ++i) by_column_[--starts_[variables_ + i]] = {i, 0, -1};
  needs_inversion_ = true;
}

void DualSimplex::findColumn(std::size_t quantity) {
  std::ranges::fill(column_, 0.0);
  for (const SparseEntry& entry : columnOf(quantity)) {
    for (std::size_t k = 0; k < rows_; ++k) column_[k] += inverse_[k][entry.row] * entry.value;
  }
}

// After findColumn().
void DualSimplex::pivot(std::size_t place, std::uint32_t entering) {
  const double scale = 1 / std::exchange(column_[place], 0);
  for (std::size_t i = 0; i < rows_; ++i) inverse_[place][i] *= scale;
  for (double& entry : column_) entry = std::abs(entry) < tolerances::kNegligibleEntry ? 0 : entry;
  dense::addOuter(inverse_[0], rows_, -1, column_.data(), inverse_[place], inverse_.width());
  place_of_[basis_[place]] = kNonbasic;
  place_of_[entering] = place;
  basis_[place] = entering;
}

// From the basis of all rows. A variable that has become dependent on the others stays out.
void DualSimplex::invert() {
  std::vector<std::uint32_t> wanted = std::exchange(basis_, std::vector<std::uint32_t>(rows_));
  std::vector<bool> is_taken(rows_);
  for (const std::uint32_t quantity : wanted) {
    if (quantity >= variables_) is_taken[quantity - variables_] = true;
  }
  std::erase_if(wanted, [&](std::uint32_t quantity) { return quantity >= variables_; });
  std::ranges::stable_sort(wanted, {}, [&](std::uint32_t quantity) { return columnOf(quantity).size(); });
  std::ranges::fill(place_of_, kNonbasic);
  inverse_.setZero(rows_, rows_);
  for (std::uint32_t i = 0; i < rows_; ++i) {
    inverse_[i][i] = -1;
    basis_[i] = variables_ + i;
    place_of_[basis_[i]] = i;
  }
  for (const std::uint32_t quantity : wanted) {
    watchdog_.poll(rows_ * rows_);
    findColumn(quantity);
    std::size_t best = rows_;
    double largest = tolerances::kLeastSimplexPivot;
    for (std::size_t k = 0; k < rows_; ++k) {
      if (!is_taken[k] && std::abs(column_[k]) > largest) std::tie(best, largest) = std::pair(k, std::abs(column_[k]));
    }
    if (best == rows_) continue;
    is_taken[best] = true;
    pivot(best, quantity);
  }
  pivots_since_inversion_ = 0;
  needs_inversion_ = false;
}

void DualSimplex::multiplyTransposed(const double* by_row, std::vector<double>& by_quantity) const {
  by_quantity.assign(costs_.size(), 0);
  for (std::size_t i = 0; i < rows_; ++i) {
    if (std::abs(by_row[i]) == 0) continue;
    by_quantity[variables_ + i] = -by_row[i];
    for (std::size_t k = row_starts_[i]; k < row_starts_[i + 1]; ++k)
      by_quantity[by_row_[k].column] += by_row[i] * by_row_[k].value;
  }
}

// Makes up for imbalance_ in the rows' equations.
void DualSimplex::moveBasics() {
  dense::multiply(column_.data(), inverse_[0], rows_, imbalance_.data(), inverse_.width());
  for (std::size_t k = 0; k < rows_; ++k) values_[basis_[k]] -= column_[k];
  std::ranges::fill(imbalance_, 0.0);
}

// Every range is bounded, so any basis is dual feasible once each other quantity is at the break that its price asks
// for.
void DualSimplex::placeAll() {
  for (std::size_t k = 0; k < rows_; ++k) {
    const std::vector<double>& breaks = costs_[basis_[k]].breaks;
    positions_[basis_[k]] =
        std::lower_bound(breaks.begin() + 1, breaks.end() - 1, values_[basis_[k]]) - breaks.begin() - 1;
    column_[k] = slopeOf(basis_[k], positions_[basis_[k]]);
    values_[basis_[k]] = 0;
  }
  dense::combine(multipliers_.data(), column_.data(), inverse_[0], rows_, inverse_.width());
  multiplyTransposed(multipliers_.data(), prices_);
  for (std::size_t j = 0; j < costs_.size(); ++j) {
    if (place_of_[j] != kNonbasic) continue;
    const PiecewiseCost& cost = costs_[j];
    positions_[j] = std::ranges::lower_bound(cost.slopes, prices_[j] - shifts_[j]) - cost.slopes.begin();
    values_[j] = cost.breaks[positions_[j]];
    if (values_[j] == 0) continue;
    for (const SparseEntry& entry : columnOf(j)) imbalance_[entry.row] += entry.value * values_[j];
  }
  moveBasics();
}

// By the steepest edge. `excess` is how far the quantity lies beyond its piece, with a sign.
std::size_t DualSimplex::chooseLeaving(double& excess) const {
  std::size_t best = rows_;
  double steepest = 0;
  for (std::size_t k = 0; k < rows_; ++k) {
    const std::uint32_t j = basis_[k];
    const std::vector<double>& breaks = costs_[j].breaks;
    const double own = values_[j] - std::clamp(values_[j], breaks[positions_[j]], breaks[positions_[j] + 1]);
    if (!(std::abs(own) > tolerances::kSimplexFeasibility * (1 + std::abs(values_[j])))) continue;
    const double steepness = own * own / dense::dot(inverse_[k], inverse_[k], inverse_.width());
    if (steepness > steepest) std::tie(best, steepest, excess) = std::tuple(k, steepness, own);
  }
  return best;
}

void DualSimplex::addEvent(std::uint32_t quantity) {
  const double rate = rates_[quantity];
  const std::uint32_t at = positions_[quantity];
  if (std::abs(rate) < tolerances::kLeastSimplexPivot || at == (rate > 0 ? costs_[quantity].slopes.size() : 0)) return;
  events_.push_back({std::max(0.0, (slopeOf(quantity, rate > 0 ? at : at - 1) - prices_[quantity]) / rate), quantity});
}

// Moves the multipliers for as long as the dual objective rises. Returns false if it does so for ever.
bool DualSimplex::exchange(std::size_t place, double excess) {
  const std::uint32_t leaving = basis_[place];
  const double sign = excess > 0 ? 1 : -1;
  const auto moveTo = [&](std::uint32_t j, std::uint32_t position) {
    const double change = costs_[j].breaks[position] - values_[j];
    positions_[j] = position;
    values_[j] += change;
    for (const SparseEntry& entry : columnOf(j)) imbalance_[entry.row] += entry.value * change;
    return std::abs(change * rates_[j]);
  };
  for (std::size_t i = 0; i < rows_; ++i) column_[i] = sign * inverse_[place][i];
  multiplyTransposed(column_.data(), rates_);
  moveTo(leaving, positions_[leaving] + (excess > 0 ? 1 : 0));
  events_.clear();
  for (std::uint32_t j = 0; j < costs_.size(); ++j) {
    if (place_of_[j] == kNonbasic || j == leaving) addEvent(j);
  }
  std::make_heap(events_.begin(), events_.end());
  for (double rise = std::abs(excess); !events_.empty();) {
    std::pop_heap(events_.begin(), events_.end());
    const auto [step, j] = events_.back();
    events_.pop_back();
    const std::uint32_t from = positions_[j];
    const std::uint32_t to = rates_[j] > 0 ? from + 1 : from - 1;
    if (std::abs((costs_[j].breaks[to] - values_[j]) * rates_[j]) < rise - tolerances::kSimplexFeasibility) {
      rise -= moveTo(j, to);
      const std::size_t before = events_.size();
      addEvent(j);
      if (events_.size() > before) std::push_heap(events_.begin(), events_.end());
      continue;
    }
    dense::addMultiple(multipliers_.data(), step, column_.data(), inverse_.width());
    for (std::size_t k = 0; k < costs_.size(); ++k) prices_[k] += step * rates_[k];
    positions_[j] = std::min(from, to);
    if (j != leaving) {
      findColumn(j);
      pivot(place, j);
      ++pivots_since_inversion_;
    }
    moveBasics();
    return true;
  }
  multipliers_ = column_;
  std::ranges::fill(imbalance_, 0.0);
  return false;
}

DualSimplex::Outcome DualSimplex::solve(double tolerance) {
  double share = 0;
  for (std::size_t j = 0; j < variables_; ++j) {
    share += std::numbers::phi - (share > 1 ? 2 : 1);  // evenly spread, with no two alike
    const PiecewiseCost& cost = costs_[j];
    const double width = std::max(cost.breaks.back() - cost.breaks.front(), tolerances::kLeastPerturbedWidth);
    shifts_[j] = (1 + share) * tolerance / (static_cast<double>(variables_) * width);
  }
  bool is_placed = false;
  for (std::size_t steps = tolerances::kSimplexStepsPerRow * (rows_ + 1); steps > 0; --steps) {
    watchdog_.poll(2 * rows_ * rows_ + by_row_.size() + 10 * costs_.size());
    if (needs_inversion_ || pivots_since_inversion_ > tolerances::kPivotsPerInversion) {
      invert();
      is_placed = false;
    }
    if (!std::exchange(is_placed, true)) placeAll();
    double excess = 0;
    const std::size_t place = chooseLeaving(excess);
    if (place == rows_) return Outcome::Solved;
    if (!exchange(place, excess)) return Outcome::Infeasible;
  }
  needs_inversion_ = true;
  return Outcome::Unfinished;
}

}  // namespace polybb
