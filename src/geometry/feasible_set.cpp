#include "geometry/feasible_set.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <utility>

#include "geometry/exact_simplex.hpp"
#include "geometry/integer_presolve.hpp"
#include "geometry/sparse/projection.hpp"
#include "polybb/error.hpp"
#include "proof/propagation.hpp"
#include "tuning/integers.hpp"

namespace polybb {
namespace {

constexpr const char* kNoWholeNumbers = "No whole numbers satisfy the linear constraints.";

// Not below the finite x, and x itself if that is whole.
Rational shortNumberAbove(double x) {
  if (x == std::floor(x)) return x;
  int exponent = 0;
  const double digits = std::ceil(std::ldexp(std::frexp(x, &exponent), tuning::kDigitsOfProbedBound));
  exponent -= tuning::kDigitsOfProbedBound;
  return exponent < 0 ? Rational(Rational(digits) >> -exponent) : Rational(std::ceil(x));
}

// The range of factor * x, for a factor that is not zero.
Range scaled(Range range, const Rational& factor) {
  if (factor == 1) return range;
  if (range.lower) *range.lower *= factor;
  if (range.upper) *range.upper *= factor;
  range.lower_margin *= abs(factor);
  range.upper_margin *= abs(factor);
  if (factor > 0) return range;
  return {range.upper, range.lower, range.upper_margin, range.lower_margin};
}

void intersect(Range& range, const Range& other) {
  if (other.lower) {
    const Rational inner = other.lower_margin + *other.lower;
    const Rational known = range.lower ? range.lower_margin + *range.lower : inner;
    if (!range.lower || *other.lower > *range.lower) range.lower = other.lower;
    range.lower_margin = std::max(inner, known) - *range.lower;
  }
  if (other.upper) {
    const Rational inner = *other.upper - other.upper_margin;
    const Rational known = range.upper ? *range.upper - range.upper_margin : inner;
    if (!range.upper || *other.upper < *range.upper) range.upper = other.upper;
    range.upper_margin = *range.upper - std::min(inner, known);
  }
}

// Makes the coefficients coprime integers, the first one positive, and returns the factor that did it.
Rational normalize(LinearConstraint& row, Watchdog& watchdog) {
  Integer multiple = 1;
  Integer divisor = 0;
  for (const auto& term : row.terms) {
    multiple = lcm(multiple, term.coefficient.get_den());
    divisor = gcd(divisor, term.coefficient.get_num());
    watchdog.poll(10 * mpz_size(multiple.get_mpz_t()));
  }
  Rational factor(row.terms.front().coefficient > 0 ? multiple : Integer(-multiple), divisor);
  if (factor != 1) {
    for (auto& term : row.terms) {
      term.coefficient *= factor;
      watchdog.poll(bitSize(factor));
    }
  }
  row.range = scaled(std::move(row.range), factor);
  return factor;
}

}  // namespace

class FeasibleSet::Builder {
 public:
  Builder(FeasibleSet& set, const Domain& domain, Watchdog& watchdog)
      : set_(set), domain_(domain), watchdog_(watchdog) {}

  void build(std::size_t facet_limit) {
    for (const VariableInfo& variable : domain_.variables) set_.bounds_.push_back(variable.range);
    for (std::size_t i = 0, count = domain_.isContinuous() ? 0 : set_.bounds_.size(); i < count; ++i)
      set_.is_integer_.push_back(domain_.isInteger(i));
    set_.rows_.reserve(domain_.constraints.size());
    for (const LinearConstraint& constraint : domain_.constraints) add(constraint);
    for (const VertexList& hull : domain_.hulls) {
      if (auto constraints = describeHull(hull, facet_limit, watchdog_)) {
        ++set_.rewritings_.hulls_to_facets;
        for (LinearConstraint& constraint : *constraints) add(std::move(constraint));
      } else {
        ++set_.rewritings_.hulls_to_weights;
        addWeights(hull);
      }
    }
    roundRanges();
    set_.exact_ = std::ranges::all_of(set_.bounds_, &Range::isExact) &&
                  std::ranges::all_of(set_.rows_, &Range::isExact, &LinearConstraint::range);
    findBoxByRows();
  }

  void analyse(bool presolves) {
    if (presolves && set_.hasIntegers() && set_.exact_) presolveIntegers();
    // The default bound can make a set empty, and then nothing is left to bound.
    while (!set_.empty_ && !findBox()) {
    }
    if (!set_.empty_ && !set_.roundInward(set_.box_)) findEmpty(kNoWholeNumbers);
  }

 private:
  struct TermsOrder {
    const std::vector<LinearConstraint>* rows;
    bool operator()(std::size_t a, std::size_t b) const {
      return std::ranges::lexicographical_compare((*rows)[a].terms, (*rows)[b].terms, [](const auto& s, const auto& t) {
        return s.variable != t.variable ? s.variable < t.variable : s.coefficient.get_num() < t.coefficient.get_num();
      });
    }
  };

  void findEmpty(std::string why) {
    set_.empty_ = true;
    set_.notes_.push_back(std::move(why));
  }

  // Returns false if that leaves no number.
  bool round(Range& range) {
    const Range whole = roundedInward(range);
    const bool has_changed = whole.lower != range.lower || whole.upper != range.upper;
    set_.rewritings_.rounded_ranges += has_changed ? 1 : 0;
    range = whole;
    return !has_changed || !range.lower || !range.upper || *range.lower <= *range.upper;
  }

  // A row's coefficients are coprime integers, so a row of integers takes whole values: 2a + 4b = 7 is a + 2b = 3.5.
  void roundRanges() {
    if (!set_.hasIntegers()) return;
    for (std::size_t i = 0; i < domain_.variables.size() && !set_.empty_; ++i) {
      if (set_.isInteger(i) && !round(set_.bounds_[i]))
        findEmpty(fmt::format("The range of {} holds no whole number.", domain_.variables[i].name));
    }
    const auto is_integer = [&](const LinearConstraint::Term& term) { return set_.isInteger(term.variable); };
    for (LinearConstraint& row : set_.rows_) {
      if (!set_.empty_ && std::ranges::all_of(row.terms, is_integer) && !round(row.range))
        findEmpty(fmt::format("No whole numbers satisfy the constraint {}.", describe(row)));
    }
  }

  // What probing finds becomes a bound, since the tightened rows may no longer imply it.
  void presolveIntegers() {
    Box box = set_.box_;
    if (set_.empty_ || std::ranges::any_of(box, polybb::isEmpty)) return;
    if (!set_.roundInward(box) || !probe(set_, box, watchdog_)) return findEmpty(kNoWholeNumbers);
    for (std::size_t i = 0; i < box.size(); ++i) {
      const Interval declared = enclose(set_.bounds_[i]);
      Range found;
      if (box[i].lower() > declared.lower()) found.lower = -shortNumberAbove(-box[i].lower());
      if (box[i].upper() < declared.upper()) found.upper = shortNumberAbove(box[i].upper());
      intersect(set_.bounds_[i], found);
      set_.rewritings_.probed_bounds += found.lower || found.upper ? 1 : 0;
      set_.box_[i] = meet(set_.box_[i], enclose(set_.bounds_[i]));
    }
    for (std::size_t r = 0; r < set_.rows_.size(); ++r) {
      watchdog_.poll(200 * set_.rows_[r].terms.size());
      const std::size_t changed = tightenCoefficients(set_.rows_[r], set_);
      set_.rewritings_.tightened_coefficients += changed;
      if (changed > 0) set_.row_factors_[r] *= abs(normalize(set_.rows_[r], watchdog_));
    }
    roundRanges();
  }

  void add(LinearConstraint row) {
    watchdog_.poll(200 * row.terms.size());
    if (!row.range.lower && !row.range.upper) return;
    if (row.terms.empty()) {
      if (row.range.inner().holds(0)) return;
      if (row.range.holds(0)) throw InputError(row.place, "cannot decide this comparison of constants; remove it");
      return findEmpty(fmt::format("The constraint {} never holds.", describe(row)));
    }
    const Rational factor = abs(normalize(row, watchdog_));
    set_.rewritings_.rows_to_bounds += row.terms.size() == 1 ? 1 : 0;
    if (row.terms.size() == 1) return intersect(set_.bounds_[row.terms.front().variable], row.range);
    set_.rows_.push_back(std::move(row));
    const auto [number, is_new] = row_numbers_.insert(set_.rows_.size() - 1);
    if (is_new) return set_.row_factors_.push_back(factor);
    ++set_.rewritings_.parallel_rows;
    set_.row_factors_[*number] = std::min(set_.row_factors_[*number], factor);
    intersect(set_.rows_[*number].range, set_.rows_.back().range);
    set_.rows_.pop_back();
  }

  // x is the sum of weight * point, for weights that are not negative and add up to 1.
  void addWeights(const VertexList& hull) {
    const auto first = static_cast<std::uint32_t>(set_.bounds_.size());
    set_.bounds_.insert(set_.bounds_.end(), hull.points.size(), {Rational(0), Rational(1), 0, 0});
    LinearConstraint total{{}, {Rational(1), Rational(1), 0, 0}, hull.place};
    for (std::uint32_t k = 0; k < hull.points.size(); ++k) total.terms.push_back({first + k, 1});
    add(std::move(total));
    for (std::uint32_t i = 0; i < domain_.variables.size(); ++i) {
      LinearConstraint row{{{i, -1}}, {Rational(0), Rational(0), 0, 0}, hull.place};
      for (std::uint32_t k = 0; k < hull.points.size(); ++k) {
        if (hull.points[k][i] != 0) row.terms.push_back({first + k, hull.points[k][i]});
      }
      add(std::move(row));
    }
  }

  void boundByPoints(const std::vector<ExactPoint>& points) {
    for (std::size_t i = 0; i < points[0].size(); ++i) {
      watchdog_.poll(100 * points.size());
      Interval side = enclose(points[0][i]);
      for (const ExactPoint& point : points) side = join(side, enclose(point[i]));
      if (!polybb::isEmpty(set_.box_[i])) set_.box_[i] = meet(set_.box_[i], side);
    }
  }

  void findBoxByRows() {
    set_.box_.clear();
    for (const Range& range : set_.bounds_) set_.box_.push_back(enclose(range));
    for (const VertexList& hull : domain_.hulls) {
      if (isLargeHull(hull)) boundByPoints(hull.points);
    }
    while (std::ranges::none_of(set_.box_, polybb::isEmpty) && boundByRows()) {
    }
  }

  [[nodiscard]] bool isPlainlyBoundedAndFeasible() const {
    const auto is_proper = [](const Interval& side) { return isBounded(side) && !polybb::isEmpty(side); };
    return set_.isLarge() && std::ranges::all_of(set_.box_, is_proper) &&
           projectExactly(set_.bounds_, set_.rows_, midpoints(set_.box_), watchdog_);
  }

  // Returns false if it has to start again.
  bool findBox() {
    if (isPlainlyBoundedAndFeasible()) return true;
    ExactSimplex simplex(set_.bounds_, set_.rows_, ExactPoint(set_.bounds_.size()), false, watchdog_);
    if (!simplex.makeFeasible()) {
      findEmpty(explain(simplex.conflict()));
      return true;
    }
    // The loop below ends at the first open side, and a point must be reported in doubles.
    for (std::size_t i = 0; i < domain_.variables.size(); ++i) {
      if (set_.box_[i].lower() == kLargest || set_.box_[i].upper() == -kLargest) set_.too_wide_ = i;
    }
    if (set_.too_wide_) return true;
    if (set_.isLarge() && domain_.default_bound == 0 && findSideThatNoRowStops()) return true;
    boundTogether(simplex);

    std::vector<std::string> defaulted;
    for (std::size_t i = 0; i < set_.box_.size(); ++i) {
      for (const int sign : {-1, 1}) {
        if (!isOpen(i, sign) || boundAlone(simplex, i, sign)) continue;
        if (domain_.default_bound == 0) {
          set_.open_side_.emplace(i, sign);
          return true;  // a linear program for each other side would take long, and change little
        }
        defaulted.push_back(fmt::format("{} {} {}", domain_.variables[i].name,
                                        sign > 0 ? "<=" : ">=", sign * nearestDouble(domain_.default_bound)));
        pending_defaults_.emplace_back(i, sign);
      }
    }
    if (defaulted.empty()) return true;
    for (const auto& [i, sign] : std::exchange(pending_defaults_, {})) {
      (sign > 0 ? set_.bounds_[i].upper : set_.bounds_[i].lower) = sign * domain_.default_bound;
    }
    set_.notes_.push_back(
        fmt::format("The result holds within the box of the default bound: {}.", fmt::join(defaulted, ", ")));
    roundRanges();
    findBoxByRows();
    return false;
  }

  [[nodiscard]] bool isOpen(std::size_t variable, int sign) const {
    return sign > 0 ? set_.box_[variable].upper() == kInfinity : set_.box_[variable].lower() == -kInfinity;
  }

  // Shows that a large set is unbounded, without the dense tableau of a linear program.
  bool findSideThatNoRowStops() {
    std::vector<std::array<bool, 2>> is_stopped(set_.box_.size());  // downward, and upward
    for (const LinearConstraint& row : set_.rows_) {
      for (const auto& [i, coefficient] : row.terms) {
        if (row.range.lower) is_stopped[i][coefficient > 0 ? 0 : 1] = true;
        if (row.range.upper) is_stopped[i][coefficient > 0 ? 1 : 0] = true;
      }
    }
    for (std::size_t i = 0; i < is_stopped.size() && !set_.open_side_; ++i) {
      if (!set_.bounds_[i].upper && !is_stopped[i][1]) set_.open_side_.emplace(i, 1);
      if (!set_.bounds_[i].lower && !is_stopped[i][0]) set_.open_side_.emplace(i, -1);
    }
    return set_.open_side_.has_value();
  }

  // A row bounds one of its variables if it bounds the rest. Returns whether that closed an open side.
  bool boundByRows() {
    if (std::ranges::all_of(set_.box_, isBounded)) return false;
    const std::size_t ends_before = infiniteEndsOf(set_.box_);
    Propagator propagator;
    PlainRanges ranges{set_.box_};
    for (const LinearConstraint& row : set_.rows_) {
      watchdog_.poll(100 * row.terms.size());
      if (!propagator.narrowTerms(ranges, enclose(row.terms), enclose(row.range))) return false;
    }
    return infiniteEndsOf(set_.box_) < ends_before;
  }

  // One linear program for all variables that are open on one side: it bounds the sum of their distances from
  // the other side, and so each distance.
  void boundTogether(ExactSimplex& simplex) {
    std::vector<int> signs(set_.box_.size());
    Rational closed_ends;
    for (std::size_t i = 0; i < signs.size(); ++i) {
      signs[i] = static_cast<int>(isOpen(i, 1)) - static_cast<int>(isOpen(i, -1));
      if (signs[i] != 0) closed_ends += signs[i] > 0 ? set_.box_[i].lower() : -set_.box_[i].upper();
    }
    if (std::ranges::all_of(signs, [](int sign) { return sign == 0; })) return;
    const auto total = simplex.maximize(signs);
    if (!total) return;
    const double distance = enclose(*total - closed_ends).upper();
    for (std::size_t i = 0; i < signs.size(); ++i) {
      Interval& side = set_.box_[i];
      if (signs[i] > 0) side = between(side.lower(), side.lower() + distance);
      if (signs[i] < 0) side = between(subDown(side.upper(), distance), side.upper());
    }
  }

  // Returns false if nothing bounds that side.
  bool boundAlone(ExactSimplex& simplex, std::size_t variable, int sign) {
    std::vector<int> weights(set_.box_.size());
    weights[variable] = sign;
    const auto extreme = simplex.maximize(weights);
    if (!extreme) return false;
    const double end = enclose(*extreme).upper();
    if (end == kInfinity && !set_.too_wide_) set_.too_wide_ = variable;
    set_.box_[variable] = meet(set_.box_[variable], sign > 0 ? between(-kInfinity, end) : between(-end, kInfinity));
    return true;
  }

  static std::string describe(const LinearConstraint& row) {
    if (!row.place.empty()) return "at " + row.place;
    return row.name.empty() ? "(unnamed)" : row.name;
  }

  // A row `a * x <= b` that is widened by 1 moves the bound of x by 1 / |a|. This is the least of those moves.
  [[nodiscard]] Rational boundFactor(std::size_t variable) const {
    Rational largest;
    for (const LinearConstraint& row : domain_.constraints) {
      if (row.terms.size() != 1 || row.terms.front().variable != variable) continue;
      largest = std::max(largest, Rational(abs(row.terms.front().coefficient)));
    }
    return largest == 0 ? Rational(1) : Rational(1 / largest);
  }

  // The size is an amount by which it is enough to widen all ranges involved, as they were written.
  [[nodiscard]] std::string explain(const ExactSimplex::Conflict& conflict) const {
    constexpr std::size_t kMostNamed = 8;
    std::vector<std::string> parts;
    Rational row_weight;
    Rational bound_weight;
    for (const auto& [quantity, multiplier] : conflict.multipliers) {
      std::string part;
      if (quantity >= set_.bounds_.size()) {
        const std::size_t row = quantity - set_.bounds_.size();
        row_weight += abs(multiplier) * set_.row_factors_[row];
        part = "the constraint " + describe(set_.rows_[row]);
      } else {
        bound_weight += abs(multiplier) * boundFactor(quantity);
        part = quantity < domain_.variables.size() ? "the range of " + domain_.variables[quantity].name : "the hull";
      }
      if (parts.size() <= kMostNamed && std::ranges::find(parts, part) == parts.end()) parts.push_back(part);
    }
    if (parts.size() > kMostNamed) parts.back() = "more";
    const double size = enclose(conflict.shortfall / (row_weight != 0 ? row_weight : bound_weight)).upper();
    return fmt::format("There is a conflict of size {:.2g} in {}.{}", size, fmt::join(parts, ", "),
                       size < 1e-5
                           ? fmt::format(" If it comes from rounded data, --relax {:.0e} widens each constraint.",
                                         4 * size + 2 * domain_.widening)
                           : "");
  }

  FeasibleSet& set_;
  const Domain& domain_;
  Watchdog& watchdog_;
  std::set<std::size_t, TermsOrder> row_numbers_{TermsOrder{&set_.rows_}};
  std::vector<std::pair<std::size_t, int>> pending_defaults_;
};

FeasibleSet::FeasibleSet(const Domain& domain, Watchdog& watchdog, std::size_t facet_limit) {
  Builder(*this, domain, watchdog).build(facet_limit);
  analyse(domain, watchdog);
  requireDoubles(domain);
}

FeasibleSet FeasibleSet::unanalysed(const Domain& domain, Watchdog& watchdog, std::size_t facet_limit) {
  FeasibleSet set;
  Builder(set, domain, watchdog).build(facet_limit);
  return set;
}

void FeasibleSet::analyse(const Domain& domain, Watchdog& watchdog) { Builder(*this, domain, watchdog).analyse(true); }

FeasibleSet FeasibleSet::within(const Box& box, const Domain& domain, Watchdog& watchdog, bool for_search) const {
  FeasibleSet part = *this;
  part.open_side_.reset();
  for (std::size_t i = 0; i < box.size(); ++i) {
    const Interval side = isInteger(i) ? roundedInward(box[i]) : box[i];
    Range cut;
    // The box of an integer is rounded inward, so the bounds and rows need not imply its ends.
    if (side.lower() > (isInteger(i) ? -kInfinity : box_[i].lower())) cut.lower = side.lower();
    if (side.upper() < (isInteger(i) ? kInfinity : box_[i].upper())) cut.upper = side.upper();
    intersect(part.bounds_[i], cut);
    part.box_[i] = meet(box_[i], side);
    part.empty_ = part.empty_ || polybb::isEmpty(part.box_[i]);
  }
  Builder(part, domain, watchdog).analyse(for_search);
  part.requireDoubles(domain);
  return part;
}

bool FeasibleSet::roundInward(Box& box) const {
  for (std::size_t i = 0; i < is_integer_.size(); ++i) {
    if (is_integer_[i] && polybb::isEmpty(box[i] = roundedInward(box[i]))) return false;
  }
  return true;
}

void FeasibleSet::requireDoubles(const Domain& domain) const {
  if (!too_wide_) return;
  const VariableInfo& info = domain.variables.at(*too_wide_);
  throw InputError(info.place, fmt::format("'{}' ranges beyond 1.8e308, the largest double; rescale it", info.name));
}

void FeasibleSet::requireBounded(const Domain& domain) const {
  if (!open_side_) return;
  const VariableInfo& info = domain.variables.at(open_side_->first);
  throw InputError(info.place, fmt::format("the feasible set is unbounded: nothing bounds '{}' from {}; give it a "
                                           "range or a constraint, or use --default-bound or --method auto",
                                           info.name, open_side_->second > 0 ? "above" : "below"));
}

bool FeasibleSet::isLarge() const {
  constexpr std::size_t kLeastRows = 12;
  constexpr std::size_t kLeastVariables = 40;
  constexpr std::size_t kLeastVariablesWithFewRows = 200;
  return !rows_.empty() &&
         bounds_.size() >= (rows_.size() >= kLeastRows ? kLeastVariables : kLeastVariablesWithFewRows);
}

bool FeasibleSet::contains(const ExactPoint& point) const {
  const auto holds = [&](const Range& range, const Rational& x) {
    return exact_ ? range.holds(x) : range.inner().holds(x);
  };
  for (std::size_t i = 0; i < bounds_.size(); ++i) {
    if (!holds(bounds_[i], point[i])) return false;
  }
  const CommonDenominator scaled_point(point);
  return std::ranges::all_of(rows_, [&](const auto& row) { return holds(row.range, scaled_point.valueOf(row)); });
}

std::optional<ExactPoint> FeasibleSet::pointNear(std::span<const double> guess, Watchdog& watchdog) const {
  if (isLarge()) {
    if (auto point = repairPoint(bounds_, rows_, anchorsAt(bounds_, rows_, guess), watchdog)) return point;
    if (auto point = projectExactly(bounds_, rows_, guess, watchdog)) return point;
  }
  ExactSimplex simplex(bounds_, rows_, ExactPoint(guess.begin(), guess.end()), !exact_, watchdog);
  return simplex.makeFeasible() ? std::optional(simplex.point()) : std::nullopt;
}

}  // namespace polybb
