#include "solvers/lp/dual_simplex.hpp"

#include <numbers>
#include <numeric>
#include <tuple>
#include <utility>

#include "tuning/solvers.hpp"

namespace polybb {

DualSimplex::DualSimplex(std::size_t variables, std::size_t rows, Watchdog& watchdog)
    : variables_(variables),
      rows_(rows),
      watchdog_(watchdog),
      costs_(variables + rows),
      shifts_(costs_.size()),
      place_of_(costs_.size(), kNonbasic),
      positions_(costs_.size()),
      values_(costs_.size()),
      price_ranges_(costs_.size()) {
  for (dense::Vector* vector : {&multipliers_, &row_, &column_, &imbalance_, &weights_, &overlaps_})
    dense::setZero(*vector, rows);
}

void DualSimplex::setMatrix(std::shared_ptr<const SimplexMatrix> matrix) {
  needs_inversion_ = needs_inversion_ || matrix != matrix_;
  matrix_ = std::move(matrix);
}

void DualSimplex::setBasis(std::vector<std::uint32_t> quantities) {
  std::erase_if(quantities, [&](std::uint32_t quantity) { return quantity >= costs_.size(); });
  needs_inversion_ = needs_inversion_ || quantities != basis_;
  basis_ = std::move(quantities);
}

void DualSimplex::findColumn(std::size_t quantity) {
  std::ranges::fill(column_, 0.0);
  for (const SparseEntry& entry : matrix_->columnOf(quantity))
    dense::addMultiple(column_.data(), entry.value, inverse_[entry.row], column_.size());
}

void DualSimplex::findRow(std::size_t place, double sign) {
  for (std::size_t i = 0; i < rows_; ++i) {
    const double entry = inverse_[i][place];
    row_[i] = std::abs(entry) < tolerances::kNegligibleEntry ? 0 : sign * entry;
  }
}

// After findColumn(), and findRow() with the same sign.
void DualSimplex::pivot(std::size_t place, std::uint32_t entering, double sign) {
  const double scale = sign / std::exchange(column_[place], 0);
  for (std::size_t i = 0; i < rows_; ++i) {
    if (row_[i] != 0) dense::addMultiple(inverse_[i], -scale * row_[i], column_.data(), column_.size());
    inverse_[i][place] = scale * row_[i];
  }
  place_of_[basis_[place]] = kNonbasic;
  place_of_[entering] = place;
  basis_[place] = entering;
}

// The update of Forrest and Goldfarb, just before pivot().
void DualSimplex::updateWeights(std::size_t place, double sign) {
  std::ranges::fill(overlaps_, 0.0);
  for (std::size_t i = 0; i < rows_; ++i) {
    if (row_[i] != 0) dense::addMultiple(overlaps_.data(), sign * row_[i], inverse_[i], overlaps_.size());
  }
  const double own = dense::dot(row_.data(), row_.data(), row_.size());
  const double scale = 1 / column_[place];
  for (std::size_t k = 0; k < rows_; ++k) {
    const double ratio = column_[k] * scale;
    weights_[k] = std::max(weights_[k] + ratio * (ratio * own - 2 * overlaps_[k]), tolerances::kLeastEdgeWeight);
  }
  weights_[place] = own * scale * scale;
}

// From the basis of all rows. A variable that has become dependent on the others stays out.
void DualSimplex::invert() {
  std::vector<std::uint32_t> wanted = std::exchange(basis_, std::vector<std::uint32_t>(rows_));
  std::vector<std::uint8_t> is_taken(rows_);
  for (const std::uint32_t quantity : wanted) {
    if (quantity >= variables_) is_taken[quantity - variables_] = 1;
  }
  std::erase_if(wanted, [&](std::uint32_t quantity) { return quantity >= variables_; });
  std::ranges::stable_sort(wanted, {}, [&](std::uint32_t quantity) { return matrix_->columnOf(quantity).size(); });
  std::ranges::fill(place_of_, kNonbasic);
  inverse_.setZero(rows_, rows_);
  for (std::uint32_t i = 0; i < rows_; ++i) {
    inverse_[i][i] = -1;
    basis_[i] = variables_ + i;
    place_of_[basis_[i]] = i;
  }
  for (const std::uint32_t quantity : wanted) {
    watchdog_.poll(rows_ * rows_ / 4);
    if (place_of_[quantity] != kNonbasic) continue;
    findColumn(quantity);
    std::size_t best = rows_;
    double largest = tolerances::kLeastSimplexPivot;
    for (std::size_t k = 0; k < rows_; ++k) {
      if (std::abs(column_[k]) > largest && is_taken[k] == 0)
        std::tie(best, largest) = std::pair(k, std::abs(column_[k]));
    }
    if (best == rows_) continue;
    is_taken[best] = 1;
    findRow(best, 1);
    pivot(best, quantity, 1);
  }
  std::ranges::fill(weights_, 0.0);
  for (std::size_t i = 0; i < rows_; ++i) {
    const double* entries = inverse_[i];
    for (std::size_t k = 0; k < rows_; ++k) weights_[k] += entries[k] * entries[k];
  }
  pivots_since_inversion_ = 0;
  needs_inversion_ = false;
}

// Makes up for imbalance_ in the rows' equations.
void DualSimplex::moveBasics() {
  std::ranges::fill(column_, 0.0);
  for (std::size_t i = 0; i < rows_; ++i) {
    if (imbalance_[i] == 0) continue;
    dense::addMultiple(column_.data(), std::exchange(imbalance_[i], 0), inverse_[i], column_.size());
  }
  for (std::size_t k = 0; k < rows_; ++k) basics_[k].value -= column_[k];
}

// Returns how far the quantity has moved. A fixed one stays there at any price.
double DualSimplex::moveToBreak(std::uint32_t quantity, std::uint32_t position) {
  const PiecewiseCost& cost = costs_[quantity];
  const bool is_fixed = cost.breaks.front() == cost.breaks.back();
  price_ranges_[quantity] = {is_fixed || position == 0 ? -kInfinity : slopeOf(quantity, position - 1),
                             is_fixed || position == cost.slopes.size() ? kInfinity : slopeOf(quantity, position)};
  positions_[quantity] = position;
  const double change = cost.breaks[position] - std::exchange(values_[quantity], cost.breaks[position]);
  if (change == 0) return 0;
  for (const SparseEntry& entry : matrix_->columnOf(quantity)) imbalance_[entry.row] += entry.value * change;
  return std::abs(change);
}

void DualSimplex::moveToPiece(std::size_t place, std::uint32_t piece) {
  const std::uint32_t quantity = basis_[place];
  positions_[quantity] = piece;
  price_ranges_[quantity] = {-kInfinity, kInfinity};
  basics_[place] = {values_[quantity], costs_[quantity].breaks[piece], costs_[quantity].breaks[piece + 1]};
}

// Every range is bounded, so any basis is dual feasible once each other quantity is at the break that its price asks
// for.
void DualSimplex::placeAll() {
  basics_.resize(rows_);
  for (std::size_t k = 0; k < rows_; ++k) {
    const std::vector<double>& breaks = costs_[basis_[k]].breaks;
    const double value = std::exchange(values_[basis_[k]], 0);
    moveToPiece(k, std::lower_bound(breaks.begin() + 1, breaks.end() - 1, value) - breaks.begin() - 1);
    column_[k] = slopeOf(basis_[k], positions_[basis_[k]]);
  }
  dense::multiply(multipliers_.data(), inverse_[0], rows_, column_.data(), column_.size());
  matrix_->combineRows(multipliers_.data(), prices_);
  for (std::uint32_t j = 0; j < costs_.size(); ++j) {
    if (place_of_[j] != kNonbasic) continue;
    values_[j] = 0;
    moveToBreak(j, std::ranges::lower_bound(costs_[j].slopes, prices_[j] - shifts_[j]) - costs_[j].slopes.begin());
  }
  moveBasics();
}

// By the steepest edge.
std::size_t DualSimplex::chooseLeaving() const {
  std::size_t best = rows_;
  double steepest = 0;
  for (std::size_t k = 0; k < rows_; ++k) {
    const auto& [value, lower, upper] = basics_[k];
    const double excess = std::max(lower - value, value - upper);
    if (excess * std::abs(excess) > steepest * weights_[k] &&
        excess > tolerances::kSimplexFeasibility * (1 + std::abs(value))) {
      std::tie(best, steepest) = std::pair(k, excess * excess / weights_[k]);
    }
  }
  return best;
}

// Returns whether the quantity crosses its next piece within a step of `reach`.
bool DualSimplex::addEvent(std::uint32_t quantity, double reach) {
  const double rate = rates_[quantity];
  const double limit = rate > 0 ? price_ranges_[quantity].second : price_ranges_[quantity].first;
  if (std::abs(rate) < tolerances::kLeastSimplexPivot) return false;
  const double step = (limit - prices_[quantity]) / rate;
  if (!(step < reach)) return false;
  events_.push_back({std::max(0.0, step), quantity});
  return true;
}

// Moves the quantities past their events for as long as the dual objective rises, and returns the event at which it
// stops. Most events lie far beyond that one, so they are collected in stages.
std::optional<DualSimplex::Event> DualSimplex::passEvents(double rise) {
  for (const double factor : tolerances::kReachesOfEvents) {
    const double reach = factor * typical_step_;
    events_.clear();
    for (std::uint32_t j = 0; j < costs_.size(); ++j) {
      const double price = prices_[j] + reach * rates_[j];
      if (price < price_ranges_[j].first || price > price_ranges_[j].second) addEvent(j, reach);
    }
    std::make_heap(events_.begin(), events_.end());
    while (!events_.empty()) {
      std::pop_heap(events_.begin(), events_.end());
      const Event event = events_.back();
      events_.pop_back();
      const std::uint32_t j = event.quantity;
      const std::uint32_t to = rates_[j] > 0 ? positions_[j] + 1 : positions_[j] - 1;
      if (!(std::abs((costs_[j].breaks[to] - values_[j]) * rates_[j]) < rise - tolerances::kSimplexFeasibility))
        return event;
      rise -= moveToBreak(j, to) * std::abs(rates_[j]);
      if (addEvent(j, reach)) std::push_heap(events_.begin(), events_.end());
    }
  }
  return std::nullopt;
}

// Returns false if the dual objective rises for ever.
bool DualSimplex::exchange(std::size_t place) {
  const std::uint32_t leaving = basis_[place];
  const double sign = basics_[place].value > basics_[place].upper ? 1 : -1;
  findRow(place, sign);
  matrix_->combineRows(row_.data(), rates_);
  values_[leaving] = basics_[place].value;
  const std::optional<Event> last = passEvents(moveToBreak(leaving, positions_[leaving] + (sign > 0 ? 1 : 0)));
  if (!last) {
    multipliers_ = row_;
    std::ranges::fill(imbalance_, 0.0);
    return false;
  }
  const auto [step, entering] = *last;
  typical_step_ = std::max(0.5 * (typical_step_ + std::min(step, kLargest / 2)), tolerances::kNegligibleEntry);
  dense::addMultiple(multipliers_.data(), step, row_.data(), row_.size());
  dense::addMultiple(prices_.data(), step, rates_.data(), rates_.size());
  if (entering != leaving) {
    findColumn(entering);
    updateWeights(place, sign);
    pivot(place, entering, sign);
    ++pivots_since_inversion_;
  }
  moveToPiece(place, positions_[entering] - (rates_[entering] > 0 ? 0 : 1));
  moveBasics();
  return true;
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
    watchdog_.poll(rows_ * rows_ / 2 + matrix_->entryCount() + 4 * costs_.size());
    if (needs_inversion_ || pivots_since_inversion_ > tolerances::kPivotsPerInversion) {
      invert();
      is_placed = false;
    }
    if (!std::exchange(is_placed, true)) placeAll();
    const std::size_t place = chooseLeaving();
    const bool is_solved = place == rows_;
    const bool goes_on = !is_solved && exchange(place);
    if (!goes_on || pivots_since_inversion_ > tolerances::kPivotsPerInversion) {
      for (std::size_t k = 0; k < rows_; ++k) values_[basis_[k]] = basics_[k].value;
    }
    if (!goes_on) return is_solved ? Outcome::Solved : Outcome::Infeasible;
  }
  needs_inversion_ = true;
  return Outcome::Unfinished;
}

}  // namespace polybb
