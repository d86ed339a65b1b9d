#include "geometry/sparse/repair.hpp"

#include <deque>

#include "geometry/sparse/lifting.hpp"
#include "support/check.hpp"

namespace polybb {
namespace {

// Bases tried. Each keeps at their bounds the quantities that the ones before it put beyond them.
constexpr int kMostBases = 6;
// Digits of a coordinate, beyond which the lifting and all later use of the point take many seconds.
constexpr std::size_t kMostBitsOfCoordinate = 300'000;
// Share of what its variables could do to it. A row with this much room is only checked.
constexpr double kAmpleRoom = 1e-5;
// Distance from a bound, as a share of the magnitudes, within which a guess is put on it.
constexpr double kNearBound = 1e-11;

// The system is rows * x - activity = 0. Quantities are the variables, then the activities.
class Repair {
 public:
  Repair(std::span<const Range> bounds, std::span<const LinearConstraint> rows, std::vector<Anchor> anchors,
         Watchdog& watchdog)
      : rows_(rows), anchors_(std::move(anchors)), watchdog_(watchdog), variables_(bounds.size()) {
    POLYBB_CHECK(anchors_.size() == bounds.size() + rows.size());
    for (const Range& range : bounds) addRange(range);
    for (const LinearConstraint& row : rows) addRange(row.range);
  }

  std::optional<ExactPoint> run() && {
    for (int attempt = 0; attempt < kMostBases; ++attempt) {
      std::optional<ScaledVector> x = solveBasis();
      if (!x) break;
      const Verdict verdict = check(*x);
      if (verdict == Verdict::Feasible) return fractionsOf(*x);
      if (verdict == Verdict::Hopeless) break;
    }
    return std::nullopt;
  }

 private:
  enum class Verdict : std::uint8_t { Feasible, AnchorsChanged, Hopeless };

  void addRange(const Range& range) {
    if (range.isEquation()) anchors_[ranges_.size()].room = 0;
    ranges_.push_back(range.isExact() ? &range : &inner_ranges_.emplace_back(range.inner()));
  }

  [[nodiscard]] Rational placeOf(std::size_t quantity) const {
    const Range& range = *ranges_[quantity];
    const Anchor& anchor = anchors_[quantity];
    if (range.lower && (anchor.side < 0 || *range.lower > anchor.value)) return *range.lower;
    if (range.upper && (anchor.side > 0 || *range.upper < anchor.value)) return *range.upper;
    return anchor.value;
  }

  // Empty for a row that is only checked.
  [[nodiscard]] std::vector<ModularLu::Entry> movableEntries(std::uint32_t row) const {
    std::vector<ModularLu::Entry> entries;
    double reach = 0;
    for (const auto& [variable, coefficient] : rows_[row].terms) {
      const std::uint64_t residue = mpz_fdiv_ui(coefficient.get_num_mpz_t(), modular::kPrime);
      if (!(anchors_[variable].room > 0) || residue == 0) continue;
      entries.push_back({variable, mpz_get_d(coefficient.get_num_mpz_t()) * anchors_[variable].room, residue});
      reach = std::max(reach, std::abs(entries.back().weight));
    }
    const Anchor& own = anchors_[variables_ + row];
    if (own.side == 0 && own.room > kAmpleRoom * reach) return {};
    if (own.room > 0) entries.push_back({static_cast<std::uint32_t>(variables_ + row), -own.room, modular::kPrime - 1});
    return entries;
  }

  // The variables. The basis is solved for its distance from the anchors, which is often exactly zero.
  std::optional<ScaledVector> solveBasis() {
    const std::size_t count = ranges_.size();
    std::vector<std::vector<ModularLu::Entry>> entries;
    for (std::uint32_t row = 0; row < rows_.size(); ++row) entries.push_back(movableEntries(row));
    const ModularLu factors(std::move(entries), count, watchdog_);
    std::vector<bool> is_basic(count);
    std::vector<Rational> places(count);
    for (std::size_t j = 0; j < variables_; ++j) places[j] = placeOf(j);
    for (const auto& [row, column] : factors.pivots()) {
      is_basic[column] = true;
      places[variables_ + row] = placeOf(variables_ + row);
    }
    ScaledVector x;
    for (const Rational& place : places) x.denominator = lcm(x.denominator, place.get_den());
    for (const Rational& place : places) x.numerators.emplace_back(x.denominator / place.get_den() * place.get_num());

    const Integer minus_one = -1;
    std::vector<std::vector<IntegerTerm>> basis(rows_.size());
    std::vector<Integer> right(rows_.size());
    for (const auto& [row, column] : factors.pivots()) {
      right[row] = x.numerators[variables_ + row] - activityOf(row, x);
      for (const auto& [variable, coefficient] : rows_[row].terms) {
        if (is_basic[variable]) basis[row].push_back({variable, &coefficient.get_num()});
      }
      if (is_basic[variables_ + row]) basis[row].push_back({static_cast<std::uint32_t>(variables_ + row), &minus_one});
    }
    const std::optional<ScaledVector> step =
        solveByLifting(factors, basis, right, count, kMostBitsOfCoordinate, watchdog_);
    if (!step) return std::nullopt;
    x.numerators.resize(variables_);
    for (std::size_t j = 0; j < variables_; ++j)
      x.numerators[j] = x.numerators[j] * step->denominator + step->numerators[j];
    x.denominator *= step->denominator;
    places.resize(variables_);
    places_ = std::move(places);
    has_moved_.clear();
    for (std::size_t j = 0; j < variables_; ++j) has_moved_.push_back(step->numerators[j] != 0);
    return x;
  }

  // Times the denominator.
  [[nodiscard]] Integer activityOf(std::size_t row, const ScaledVector& x) const {
    watchdog_.poll(rows_[row].terms.size() * (20 + mpz_size(x.denominator.get_mpz_t())));
    Integer total;
    for (const auto& [variable, coefficient] : rows_[row].terms) {
      mpz_addmul(total.get_mpz_t(), coefficient.get_num_mpz_t(), x.numerators[variable].get_mpz_t());
    }
    return total;
  }

  // This alone is the proof.
  Verdict check(const ScaledVector& x) {
    bool is_feasible = true;
    bool has_changed = false;
    for (std::size_t quantity = 0; quantity < ranges_.size(); ++quantity) {
      const Integer value = quantity < variables_ ? x.numerators[quantity] : activityOf(quantity - variables_, x);
      const auto compare = [&](const Rational& end) {
        return cmp(value * end.get_den(), end.get_num() * x.denominator);
      };
      const Range& range = *ranges_[quantity];
      const int side = range.lower && compare(*range.lower) < 0 ? -1 : range.upper && compare(*range.upper) > 0 ? 1 : 0;
      if (side == 0) continue;
      is_feasible = false;
      Anchor& anchor = anchors_[quantity];
      has_changed = has_changed || anchor.room > 0;
      anchor = {anchor.value, 0, side};
    }
    return is_feasible ? Verdict::Feasible : has_changed ? Verdict::AnchorsChanged : Verdict::Hopeless;
  }

  ExactPoint fractionsOf(const ScaledVector& x) {
    for (std::size_t j = 0; j < variables_; ++j) {
      if (!has_moved_[j]) continue;
      watchdog_.poll(1000 * mpz_size(x.denominator.get_mpz_t()));
      places_[j] = Rational(x.numerators[j], x.denominator);
      places_[j].canonicalize();
    }
    return std::move(places_);
  }

  std::span<const LinearConstraint> rows_;
  std::vector<Anchor> anchors_;
  Watchdog& watchdog_;
  std::size_t variables_;
  std::vector<const Range*> ranges_;
  std::deque<Range> inner_ranges_;
  ExactPoint places_;  // of the variables, in the last basis
  std::vector<bool> has_moved_;
};

Anchor anchorIn(const Range& range, double value, double size) {
  const double below = range.lower ? value - range.lower->get_d() : kInfinity;
  const double above = range.upper ? range.upper->get_d() - value : kInfinity;
  const double room = std::min({below, above, size});
  if (room > kNearBound * size) return {value, room, 0};
  return {value, kNearBound * size, below < above ? -1 : 1};
}

}  // namespace

std::optional<ExactPoint> repairPoint(std::span<const Range> bounds, std::span<const LinearConstraint> rows,
                                      std::vector<Anchor> anchors, Watchdog& watchdog) {
  if (!std::ranges::all_of(anchors, [](const Anchor& anchor) { return std::isfinite(anchor.value); }))
    return std::nullopt;
  return Repair(bounds, rows, std::move(anchors), watchdog).run();
}

std::vector<Anchor> anchorsAt(std::span<const Range> bounds, std::span<const LinearConstraint> rows,
                              std::span<const double> guess) {
  std::vector<Anchor> anchors;
  for (std::size_t j = 0; j < bounds.size(); ++j)
    anchors.push_back(anchorIn(bounds[j], guess[j], 1 + std::abs(guess[j])));
  for (const LinearConstraint& row : rows) {
    double activity = 0;
    double size = 0;
    for (const auto& [variable, coefficient] : row.terms) {
      activity += coefficient.get_d() * guess[variable];
      size += std::abs(coefficient.get_d()) * (1 + std::abs(guess[variable]));
    }
    anchors.push_back(anchorIn(row.range, activity, size));
  }
  return anchors;
}

}  // namespace polybb
