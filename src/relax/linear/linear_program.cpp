#include "relax/linear/linear_program.hpp"

#include "tuning/linear.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

double roughValueOf(const Interval& x) { return 0.5 * x.lower() + 0.5 * x.upper(); }

}  // namespace

// ---- The solver's copy, on which no proof depends. ----

std::pair<double, double> LinearProgram::scaled(std::uint32_t column) const {
  const auto& [number, origin, unit] = columns_[column];
  const auto within_reach = [](double x) { return std::clamp(x, -tuning::kReachOfColumn, tuning::kReachOfColumn); };
  return {within_reach((box_[column].lower() - origin) / unit), within_reach((box_[column].upper() - origin) / unit)};
}

void LinearProgram::reset(const Box& box, std::span<const std::uint8_t> wanted, std::span<const Place> first_places) {
  box_ = box;
  rows_.entries.clear();
  rows_.ranges.clear();
  row_starts_.assign(1, 0);
  row_numbers_.clear();
  scalings_.clear();
  conflicts_.clear();
  has_solution_ = false;
  solver_.clear();
  columns_.resize(box.size());
  reduced_costs_.resize(box.size());
  for (std::uint32_t j = 0; j < box.size(); ++j) {
    const double origin = clampTo(box[j], 0);
    const double width = widthOf(box[j]);
    columns_[j] = {SparseSimplex::kNone, origin,
                   std::min(width, tuning::kMostUnitOfColumn * std::max(1.0, std::abs(origin)))};
    if (wanted[j] == 0 || !(magnitude(box[j]) < tuning::kLargestColumn) ||
        width <= tuning::kFixedWidth * magnitude(box[j]) + tuning::kSmall)
      continue;
    const auto [lower, upper] = scaled(j);
    columns_[j].number = solver_.addColumn(lower, upper);
    if (first_places[j] != Place::Free) solver_.activate(columns_[j].number, first_places[j] == Place::Upper);
  }
}

// The solver needs finite ends, so a side that the row lacks is put a little beyond its reach.
bool LinearProgram::finishRow(const Interval& range, Place place) {
  const std::uint32_t row = rowCount();
  rows_.finishRow(range);
  row_starts_.push_back(static_cast<std::uint32_t>(rows_.entries.size()));
  row_numbers_.push_back(SparseSimplex::kNone);
  SparseVectors& normal = solver_.nextRow();
  double lower = range.lower();
  double upper = range.upper();
  double least = 0;
  double most = 0;
  double mass = 0;
  double largest = 0;
  for (const auto& entry : entriesOf(row)) {
    const double coefficient = roughValueOf(entry.value);
    const auto& [number, origin, unit] = columns_[entry.column];
    if (std::abs(coefficient) <= widthOf(entry.value)) continue;
    mass += std::abs(coefficient * origin);
    if (number == SparseSimplex::kNone) {
      const auto [low, high] =
          std::minmax({coefficient * box_[entry.column].lower(), coefficient * box_[entry.column].upper()});
      lower -= high;
      upper -= low;
      continue;
    }
    const double value = coefficient * unit;
    lower -= coefficient * origin;
    upper -= coefficient * origin;
    least += std::min(value * solver_.lowerOf(number), value * solver_.upperOf(number));
    most += std::max(value * solver_.lowerOf(number), value * solver_.upperOf(number));
    largest = std::max(largest, std::abs(value));
    normal.add(number, value);
  }
  work_ += 30 * entriesOf(row).size();
  const double noise = 2 * kUlp * mass;
  lower -= noise;
  upper += noise;
  if (lower > most || upper < least) conflicts_.push_back({row, lower > most ? 1.0 : -1.0});
  if (!(lower > least || upper < most) || !(largest > tuning::kSmall && most - least < tuning::kLarge)) {
    normal.truncate(normal.size());
    return false;
  }
  const double factor = 1 / largest;
  const double beyond = 0.1 * (most - least);
  lower = factor * (lower > least ? std::min(lower, most) : least - beyond);
  upper = factor * (upper < most ? std::max(upper, least) : most + beyond);
  if (upper - lower < 0.1 * tolerances::kFeasibility) lower = upper = 0.5 * (lower + upper);
  for (auto& entry : normal.unfinished()) entry.value *= factor;
  row_numbers_.back() = solver_.addRow(lower, upper);
  scalings_.push_back({row, factor});
  if (place != Place::Free) solver_.activate(row_numbers_.back(), place == Place::Upper);
  return true;
}

void LinearProgram::narrow(std::uint32_t column, const Interval& range) {
  box_[column] = range;
  if (!moves(column)) return;
  const auto [lower, upper] = scaled(column);
  solver_.setRange(columns_[column].number, lower, upper);
}

void LinearProgram::setCost(std::span<const Tape::Term> terms, const Interval& constant) {
  cost_.assign(terms.begin(), terms.end());
  constant_ = constant;
  scaled_cost_.assign(solver_.columnCount(), 0.0);
  cost_at_origin_ = constant.lower();
  unit_of_cost_ = tuning::kSmall;
  for (const Tape::Term& term : terms) {
    const auto& [number, origin, unit] = columns_[term.slot];
    const bool is_usable = moves(term.slot) && magnitude(term.coefficient) < tuning::kLarge;
    cost_at_origin_ += (term.coefficient * (is_usable ? Interval(origin) : box_[term.slot])).lower();
    if (!is_usable) continue;
    scaled_cost_[number] += roughValueOf(term.coefficient) * unit;
    unit_of_cost_ = std::max(unit_of_cost_, std::abs(scaled_cost_[number]));
  }
  for (double& entry : scaled_cost_) entry /= unit_of_cost_;
  solver_.setCost(scaled_cost_);
}

double LinearProgram::valueOf(std::uint32_t column) const {
  const auto& [number, origin, unit] = columns_[column];
  return moves(column) ? clampTo(box_[column], origin + unit * solver_.valueOf(number)) : origin;
}

LinearProgram::Place LinearProgram::placeOf(std::uint32_t number) const {
  if (number == SparseSimplex::kNone || !solver_.isActive(number)) return Place::Free;
  return solver_.isAtUpper(number) ? Place::Upper : Place::Lower;
}

void LinearProgram::findTableauRow(std::uint32_t column, std::vector<SparseVectors::Entry>& multipliers) {
  multipliers.clear();
  const std::span<const double> coefficients = solver_.coefficientsOf(columns_[column].number);
  for (std::size_t place = 0; place < coefficients.size(); ++place) {
    const std::uint32_t k = solver_.basis()[place];
    if (k < solver_.columnCount() || std::abs(coefficients[place]) < tolerances::kLeastFactorPivot) continue;
    const auto& [row, factor] = scalings_[k - solver_.columnCount()];
    multipliers.push_back({row, coefficients[place] * factor * unitOf(column)});
  }
}

// One that is not finite, or leads to a side which the row lacks, is left out.
void LinearProgram::addMultiplier(std::uint32_t row, double multiplier) {
  const Interval& range = rows_.ranges[row];
  if (std::abs(multiplier) < tuning::kHuge && std::isfinite(multiplier > 0 ? range.lower() : range.upper()))
    multipliers_[row] = multiplier;
}

void LinearProgram::takeMultipliers(std::span<const double> by_place, double factor) {
  multipliers_.assign(rowCount(), Interval(0.0));
  for (std::size_t place = 0; place < by_place.size(); ++place) {
    const std::uint32_t k = solver_.basis()[place];
    if (k < solver_.columnCount()) continue;
    const Scaling& scaling = scalings_[k - solver_.columnCount()];
    addMultiplier(scaling.row, factor * by_place[place] * scaling.factor);
  }
}

// ---- The proofs, which hold for any multipliers. ----

double LinearProgram::prove(bool with_cost) {
  const std::size_t work = 4 * (rows_.entries.size() + box_.size());
  watchdog_.poll(work);
  work_ += work;
  least_of_rows_ = findPrices(rows_, multipliers_, reduced_costs_);
  for (Interval& price : reduced_costs_) price = -price;
  if (with_cost) {
    least_of_rows_ = addDown(least_of_rows_, constant_.lower());
    for (const Tape::Term& term : cost_) reduced_costs_[term.slot] += term.coefficient;
  }
  bound_ = least_of_rows_;
  for (std::size_t j = 0; j < box_.size(); ++j) {
    if (magnitude(reduced_costs_[j]) != 0)
      bound_ = addDown(bound_, (reduced_costs_[j] * Packed(box_[j])).interval().lower());
  }
  return bound_;
}

// The bound is one on the cost 0, so no point is left if it is positive.
bool LinearProgram::provesConflict() { return prove(false) > 0; }

double LinearProgram::minimize(double cutoff, double tolerance, std::optional<std::size_t> steps) {
  using Outcome = SparseSimplex::Outcome;
  has_solution_ = false;
  for (const auto& [row, sign] : std::exchange(conflicts_, {})) {
    multipliers_.assign(rowCount(), Interval(0.0));
    addMultiplier(row, sign);
    if (provesConflict()) return kInfinity;
  }
  SparseSimplex::Limits limits{
      (cutoff + tolerance - cost_at_origin_) / unit_of_cost_, tolerance / unit_of_cost_,
      steps.value_or(tuning::kSpareSimplexSteps + tuning::kSimplexStepsPerColumn * solver_.columnCount())};
  for (int false_conflicts = 0;;) {
    const Outcome outcome = solver_.solve(limits);
    if (outcome == Outcome::Infeasible) {
      const auto [k, sign] = solver_.conflict();
      takeMultipliers(solver_.coefficientsOf(k), -sign);
      if (k >= solver_.columnCount()) {
        const Scaling& scaling = scalings_[k - solver_.columnCount()];
        addMultiplier(scaling.row, sign * scaling.factor);
      }
      if (provesConflict()) return kInfinity;
      solver_.giveWay();
      if (++false_conflicts < tuning::kMostFalseConflicts) continue;
    }
    takeMultipliers(solver_.multipliers(), unit_of_cost_);
    prove(true);
    has_solution_ = outcome == Outcome::Solved && bound_ > -kInfinity;
    if (outcome != Outcome::AboveCutoff || bound_ > cutoff) return bound_;
    limits.cutoff = kInfinity;
  }
}

// The bound less this column's term is at most the rest of the cost, so the term is at most what that leaves.
Interval LinearProgram::byReducedCost(std::uint32_t column, double upper) const {
  const Interval& rate = reduced_costs_[column];
  const Interval& range = box_[column];
  if (contains(rate, 0.0) || !(upper < kInfinity) || bound_ == -kInfinity) return range;
  const double room = (upper - bound_) + (rate * Packed(range)).interval().lower();
  return meet(range, between(-kInfinity, room) / rate);
}

double LinearProgram::tryRange(std::uint32_t column, const Interval& range, double cutoff, double tolerance,
                               std::size_t steps) {
  const Interval whole = box_[column];
  narrow(column, range);
  const double bound = minimize(cutoff, tolerance, steps);
  box_[column] = whole;
  solver_.restore();
  return bound;
}

}  // namespace polybb
