#include "relax/linear/rounding_cuts.hpp"

#include <bit>

#include "tuning/linear.hpp"

namespace polybb {
namespace {

// The largest power of two of which the number is a multiple.
double lowestBitOf(double x) {
  int exponent = 0;
  const auto digits = static_cast<std::uint64_t>(std::ldexp(std::abs(std::frexp(x, &exponent)), 53));
  return x == 0 ? kInfinity : std::ldexp(1.0, exponent - 53 + std::countr_zero(digits));
}

double distanceFromWhole(double x) { return std::abs(x - std::round(x)); }

}  // namespace

// A step of which the row's distance from the end is a whole multiple, or 0.
double RoundingCuts::gridOf(std::uint32_t row, double end) const {
  double grid = lowestBitOf(end);
  double largest = 0;
  for (const auto& entry : program_.entriesOf(row)) {
    if (is_whole_[entry.column] == 0 || !isPoint(entry.value)) return 0;
    grid = std::min(grid, lowestBitOf(entry.value.lower()));
    largest = std::max(largest, magnitude(entry.value));
  }
  return grid > tuning::kFinestGrid * largest && grid < kInfinity ? grid : 0;
}

void RoundingCuts::accumulate(std::uint32_t column, const Interval& amount) {
  if (magnitude(sums_[column]) == 0) touched_.push_back(column);
  sums_[column] += amount;
}

void RoundingCuts::addRowOf(std::uint32_t row, const Interval& factor) {
  for (const auto& entry : program_.entriesOf(row)) accumulate(entry.column, factor * entry.value);
}

// Moves coefficient * quantity to the distance from the nearer end of its range. Returns false if it has none.
bool RoundingCuts::takeDistance(Distance distance, const Interval& range, const Interval& coefficient,
                                Interval& least) {
  if (widthOf(range) <= tuning::kWidthOfRoundedNumber * magnitude(range) && isBounded(range)) {
    least -= coefficient * range;
    return true;
  }
  const bool is_upper = range.upper() - distance.value < distance.value - range.lower();
  distance.end = is_upper ? range.upper() : range.lower();
  if (!(std::abs(distance.end) < tuning::kLargestColumn)) return false;
  const bool is_whole_column = !distance.is_row && is_whole_[distance.number] != 0;
  if (is_whole_column) distance.end = is_upper ? std::floor(distance.end) : std::ceil(distance.end);
  const double grid = distance.is_row ? gridOf(distance.number, distance.end) : is_whole_column ? 1 : 0;
  distance.step = (is_upper ? -1 : 1) * (grid > 0 ? grid : 1);
  distance.value = (distance.value - distance.end) / distance.step;
  least -= coefficient * distance.end;
  distances_.push_back(distance);
  terms_.push_back({(coefficient * distance.step).upper(), grid > 0});
  return true;
}

// The sum of multiplier * (the row's terms - the row's value) is 0. Returns what its terms in distances are at least.
std::optional<double> RoundingCuts::addUp(std::span<const SparseVectors::Entry> multipliers,
                                          std::span<const double> values) {
  distances_.clear();
  terms_.clear();
  Interval least(0.0);
  bool is_usable = true;
  for (const auto& [row, multiplier] : multipliers) {
    double value = 0;
    for (const auto& entry : program_.entriesOf(row)) value += entry.value.upper() * values[entry.column];
    addRowOf(row, multiplier);
    is_usable = takeDistance({row, true, 0, 0, value}, program_.rangeOfRow(row), -multiplier, least) && is_usable;
  }
  for (const std::uint32_t j : touched_) {
    const Interval sum = std::exchange(sums_[j], Interval(0.0));
    const Interval& range = program_.box()[j];
    if (magnitude(sum) * widthOf(range) < tuning::kNegligibleTermOfCut || magnitude(sum) == 0) {
      least -= sum * range;
    } else {
      is_usable = takeDistance({j, false, 0, 0, values[j]}, range, sum, least) && is_usable;
    }
  }
  touched_.clear();
  return is_usable ? std::optional(least.lower()) : std::nullopt;
}

// A term that is small beside the others is replaced by its range, which keeps the program well scaled.
CutPool::Cut RoundingCuts::inColumns(double least) {
  Interval side(least);
  for (std::size_t k = 0; k < terms_.size(); ++k) {
    if (terms_[k].coefficient == 0) continue;
    const Distance& distance = distances_[k];
    const Interval factor = Interval(terms_[k].coefficient) / distance.step;
    side += factor * distance.end;
    distance.is_row ? addRowOf(distance.number, factor) : accumulate(distance.number, factor);
  }
  const auto size_of = [&](std::uint32_t j) {
    return program_.moves(j) ? magnitude(sums_[j]) * program_.unitOf(j) : 0;
  };
  double largest = 0;
  for (const std::uint32_t j : touched_) largest = std::max(largest, size_of(j));
  CutPool::Cut cut{.is_local = true};
  for (const std::uint32_t j : touched_) {
    size_of(j) > tuning::kLeastShareOfTermInCut* largest ? cut.terms.push_back({sums_[j], j})
                                                         : void(side -= sums_[j] * program_.box()[j]);
    sums_[j] = 0.0;
  }
  touched_.clear();
  cut.least = side.lower();
  return cut;
}

std::optional<CutPool::Cut> RoundingCuts::cutFrom(std::span<const SparseVectors::Entry> multipliers,
                                                  std::span<const double> values) {
  sums_.resize(program_.box().size());
  std::optional<double> least = addUp(multipliers, values);
  if (least) least = roundInequality(terms_, *least);
  if (!least) return std::nullopt;
  double excess = *least;
  for (std::size_t k = 0; k < terms_.size(); ++k) excess -= terms_[k].coefficient * distances_[k].value;
  return excess > tuning::kLeastExcessOfRounding ? std::optional(inColumns(*least)) : std::nullopt;
}

// ---- Guesses ----

// Keeps the deeper one of this cut and the last, which is from the same rows.
void RoundingCuts::consider(std::span<SparseVectors::Entry> multipliers, std::span<const double> values,
                            const CutPool& pool) {
  std::optional<CutPool::Cut> cut = cutFrom(multipliers, values);
  if (!cut || cut->terms.size() > tuning::kSpareTermsOfCut + tuning::kShareOfColumnsInCut * values.size()) return;
  if (const double depth = pool.depthOf(*cut, values); depth > found_.back().first)
    found_.back() = {depth, std::move(*cut)};
}

// The row is divided by the coefficients of its fractional columns.
void RoundingCuts::considerRow(std::uint32_t row, std::span<const double> values, const CutPool& pool) {
  const Interval& range = program_.rangeOfRow(row);
  int tries = 0;
  for (const auto& entry : program_.entriesOf(row)) {
    if (is_whole_[entry.column] == 0 || distanceFromWhole(values[entry.column]) < tuning::kLeastFraction) continue;
    if (contains(entry.value, 0.0) || ++tries > tuning::kMostDivisorsOfRow) continue;
    for (const double factor : {1.0, 2.0, -1.0, -2.0}) {
      SparseVectors::Entry multiplier{row, factor / magnitude(entry.value)};
      if (std::isfinite(factor > 0 ? range.lower() : range.upper())) consider({&multiplier, 1}, values, pool);
    }
  }
}

std::size_t RoundingCuts::separate(std::span<const double> values, std::uint32_t rows, CutPool& pool) {
  found_.clear();
  std::vector<SparseVectors::Entry> multipliers;
  std::vector<std::uint32_t> fractional;
  for (std::uint32_t j = 0; j < values.size(); ++j) {
    if (is_whole_[j] != 0 && program_.moves(j) && distanceFromWhole(values[j]) > tuning::kLeastFraction)
      fractional.push_back(j);
  }
  fractional.resize(std::min<std::size_t>(fractional.size(), tuning::kMostTableauRows));
  for (const std::uint32_t j : fractional) {
    program_.findTableauRow(j, multipliers);
    found_.emplace_back();
    consider(multipliers, values, pool);
  }
  for (std::uint32_t row = 0; row < rows; ++row) {
    if (program_.placeOfRow(row) == LinearProgram::Place::Free) continue;
    found_.emplace_back();
    considerRow(row, values, pool);
  }
  std::ranges::stable_sort(found_, std::greater(), [](const auto& item) { return item.first; });
  std::size_t count = 0;
  double last_depth = kInfinity;
  for (auto& [depth, cut] : found_) {
    if (!(depth > tuning::kLeastDepthOfRounding) || count >= tuning::kMostRoundingCutsPerRound) break;
    if (std::exchange(last_depth, depth) - depth < tuning::kNegligibleTermOfCut) continue;  // most likely the same cut
    pool.add(std::move(cut));
    ++count;
  }
  return count;
}

}  // namespace polybb
