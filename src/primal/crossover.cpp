#include "primal/crossover.hpp"

#include <map>

#include "tuning/points.hpp"

namespace polybb {

Crossover::Crossover(const Model& model, const FeasibleSet& set, Watchdog& watchdog)
    : domain_(model.domain), watchdog_(watchdog), conditions_(model, set, watchdog) {
  for (const Range& range : set.bounds()) ends_.push_back(enclose(bounds_.emplace_back(range.inner())));
}

double Crossover::sizeOf(std::size_t j) const {
  return std::max(std::abs(guess_.x[j]), std::min(1.0, widthOf(ends_[j])));
}

void Crossover::fix(std::size_t j, const Rational& value) {
  guess_.fixed[j] = value;
  centre_[j] = enclose(value);
  guess_.x[j] = midpoint(centre_[j]);
  is_free_[j] = false;
}

bool Crossover::fixAtBound(std::size_t j) {
  const bool is_lower = guess_.x[j] - ends_[j].lower() <= ends_[j].upper() - guess_.x[j];
  const std::optional<Rational>& end = is_lower ? bounds_[j].lower : bounds_[j].upper;
  if (!end || !is_free_[j]) return false;
  fix(j, *end);
  return true;
}

bool Crossover::fixIfNear(std::size_t j, double snap) {
  if (!is_free_[j]) return false;
  const double x = guess_.x[j];
  if (std::min(x - ends_[j].lower(), ends_[j].upper() - x) <= snap * sizeOf(j)) return fixAtBound(j);
  if (std::abs(x) < snap * sizeOf(j)) fix(j, 0);
  return !is_free_[j];
}

void Crossover::start(std::span<const double> x, double snap) {
  guess_ = {{x.begin(), x.end()}, std::vector<std::optional<Rational>>(x.size())};
  centre_.assign(x.begin(), x.end());
  is_free_.assign(x.size(), true);
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (domain_.isInteger(j)) fix(j, std::round(x[j]));
    if (bounds_[j].isEquation()) fixAtBound(j);
    fixIfNear(j, snap);
  }
  is_tight_.clear();
  for (std::size_t k = 0; k < conditions_.size(); ++k) is_tight_.push_back(conditions_[k].is_equation);
}

// Of rows that depend on each other, the one of the highest degree is the likeliest to follow from the rest.
bool Crossover::chooseSquarePart(double pivot_share) {
  if (!conditions_.enclose(centre_, is_free_)) return false;
  std::vector<SparseVector> rows(conditions_.size());
  std::vector<std::uint8_t> degrees;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    degrees.push_back(conditions_.degree(k));
    const auto slopes = is_tight_[k] ? conditions_.slopes(k) : std::nullopt;
    if (!slopes) continue;
    for (const Tape::Term& term : *slopes) {
      if (!contains(term.coefficient, 0.0)) rows[k].push_back({term.slot, midpoint(term.coefficient)});
    }
  }
  std::vector<double> rooms(centre_.size());
  for (std::size_t j = 0; j < rooms.size(); ++j) {
    const double room = std::min({guess_.x[j] - ends_[j].lower(), ends_[j].upper() - guess_.x[j], sizeOf(j)});
    rooms[j] = std::max(room, kUlp * sizeOf(j));
  }
  guess_.part.emplace(rows, degrees, rooms, pivot_share, watchdog_);
  return true;
}

// It stops at a step that leaves the bounds, where the conditions may be undefined.
double Crossover::solve() {
  const std::vector<SquarePart::Pivot>& pivots = guess_.part->pivots();
  std::vector<double> step(pivots.size());
  double longest = 0;
  for (int count = 0; count < tuning::kMostChordSteps; ++count) {
    for (std::size_t k = 0; k < step.size(); ++k) {
      const Interval& value = conditions_.value(pivots[k].row);
      step[k] = 0.5 * value.lower() + 0.5 * value.upper();
    }
    guess_.part->solve(step);
    double length = 0;
    bool is_inside = true;
    for (std::size_t k = 0; k < step.size(); ++k) {
      const std::uint32_t j = pivots[k].column;
      length = std::max(length, orHighest(std::abs(step[k])) / sizeOf(j));
      centre_[j] = guess_.x[j] -= step[k];
      is_inside = is_inside && contains(ends_[j], guess_.x[j]);
    }
    longest = std::max(longest, length);
    if (!is_inside || longest > tuning::kWildMove) break;
    if (!conditions_.enclose(centre_, is_free_)) return kInfinity;
    if (length < tuning::kLastMove) break;
  }
  return longest;
}

bool Crossover::holdViolated(double snap) {
  bool any = false;
  for (std::size_t j = 0; j < centre_.size(); ++j) any = fixIfNear(j, snap) || any;
  if (any) return true;
  for (std::size_t k = 0; k < conditions_.size(); ++k) {
    if (!is_tight_[k] && conditions_.value(k).lower() < 0) is_tight_[k] = any = true;
  }
  return any;
}

bool Crossover::hold(const ExistenceVerdict& verdict) {
  bool any = false;
  for (const std::uint32_t j : verdict.variables) any = fixAtBound(j) || any;
  for (const std::size_t k : verdict.conditions) {
    if (!is_tight_[k]) is_tight_[k] = any = true;
  }
  return any;
}

std::optional<Box> Crossover::follow(double snap, double pivot_share) {
  has_strayed_ = false;
  unproved_.clear();
  for (int round = 0; round < tuning::kMostSubsystems && chooseSquarePart(pivot_share); ++round) {
    const double move = solve();
    has_strayed_ = has_strayed_ || move > std::max(tuning::kMovePerSnap * snap, tuning::kStaleMove);
    if (move > tuning::kWildMove) break;
    if (holdViolated(snap) || move > tuning::kStaleMove) continue;
    ExistenceVerdict verdict = proveExistence(conditions_, bounds_, guess_, is_tight_, watchdog_);
    if (!verdict.box && hold(verdict)) continue;
    unproved_ = std::move(verdict.conditions);
    return std::move(verdict.box);
  }
  return std::nullopt;
}

// Small pivots keep the factors sparse, but along a chain they may blow a residual up.
std::optional<Box> Crossover::near(std::span<const double> x, double snap) {
  if (!std::ranges::all_of(x, [](double value) { return std::abs(value) < kLargest; })) return std::nullopt;
  for (const double pivot_share : tuning::kPivotShares) {
    start(x, snap);
    if (std::optional<Box> box = follow(snap, pivot_share); box || !has_strayed_) return box;
  }
  return std::nullopt;
}

// A row that is left over has the slopes of a combination of the square part's rows.
std::vector<std::size_t> Crossover::culpritsNear(std::span<const double> x) {
  if (near(x, tuning::kSnapsOfGuess.front()) || unproved_.empty() || !conditions_.enclose(centre_, is_free_)) return {};
  const std::vector<SquarePart::Pivot>& pivots = guess_.part->pivots();
  std::map<std::uint32_t, std::size_t> places;
  for (std::size_t k = 0; k < pivots.size(); ++k) places[pivots[k].column] = k;
  const auto slopes_of = [&](std::size_t k) { return conditions_.slopes(k).value_or(std::vector<Tape::Term>()); };
  const auto size_of = [&](std::size_t k) {
    double size = 0;
    for (const Tape::Term& term : slopes_of(k)) size += magnitude(term.coefficient) * sizeOf(term.slot);
    return size;
  };
  // The others may well be implied, if one is violated.
  const std::size_t worst = std::ranges::max(
      unproved_, {}, [&](std::size_t k) { return magnitude(conditions_.value(k)) / (size_of(k) + tuning::kSmall); });
  std::map<std::size_t, double> weights;
  for (const Tape::Term& term : slopes_of(worst)) {
    if (!places.contains(term.slot)) continue;
    for (const auto& [k, value] : guess_.part->rowOfInverse(places[term.slot]))
      weights[pivots[k].row] += midpoint(term.coefficient) * value;
  }
  std::vector<std::size_t> sources{conditions_[worst].source};
  const double least = tuning::kShareOfDependence * size_of(worst);
  for (const auto& [k, weight] : weights) {
    if (std::abs(weight) * size_of(k) > least) sources.push_back(conditions_[k].source);
  }
  return sources;
}

}  // namespace polybb
