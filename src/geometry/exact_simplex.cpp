#include "geometry/exact_simplex.hpp"

#include <algorithm>
#include <numeric>

namespace polybb {
namespace {

// For ranking only. Holds for numbers beyond the range of doubles too.
double logSize(const Integer& x) {
  long exponent = 0;
  const double fraction = mpz_get_d_2exp(&exponent, x.get_mpz_t());
  return static_cast<double>(exponent) + 2 * std::abs(fraction);
}

double logSize(const Rational& x) { return logSize(x.get_num()) - logSize(x.get_den()); }

}  // namespace

CommonDenominator::CommonDenominator(std::span<const Rational> point) {
  for (const Rational& x : point) denominator_ = lcm(denominator_, x.get_den());
  numerators_.reserve(point.size());
  for (const Rational& x : point) numerators_.emplace_back(denominator_ / x.get_den() * x.get_num());
}

Rational CommonDenominator::valueOf(const LinearConstraint& row) const {
  Rational value;
  for (const auto& [variable, coefficient] : row.terms) {
    mpz_addmul(value.get_num_mpz_t(), coefficient.get_num_mpz_t(), numerators_[variable].get_mpz_t());
  }
  value.get_den() = denominator_;
  value.canonicalize();
  return value;
}

ExactSimplex::ExactSimplex(std::span<const Range> bounds, std::span<const LinearConstraint> rows,
                           const ExactPoint& start, bool inner, Watchdog& watchdog)
    : rows_(rows),
      watchdog_(watchdog),
      variable_count_(bounds.size()),
      values_(start),
      nonbasic_(bounds.size()),
      in_tableau_(rows.size()) {
  for (const Range& range : bounds) ranges_.push_back(&range);
  for (const LinearConstraint& row : rows) ranges_.push_back(&row.range);
  if (inner) {
    inner_ranges_.reserve(ranges_.size());
    for (const Range*& range : ranges_) range = &inner_ranges_.emplace_back(range->inner());
  }
  values_.resize(ranges_.size());
  std::iota(nonbasic_.begin(), nonbasic_.end(), 0);
  for (std::size_t i = 0; i < variable_count_; ++i) {
    if (const int sign = violation(i, values_[i])) values_[i] = *limit(i, -sign);
  }
}

void ExactSimplex::spend(std::size_t work) {
  watchdog_.poll(work);
  if (budget_ == nullptr) return;
  *budget_ -= std::min<std::uint64_t>(*budget_, work);
  if (*budget_ == 0) throw OutOfWork();
}

const std::optional<Rational>& ExactSimplex::limit(std::size_t quantity, int sign) const {
  return sign > 0 ? ranges_[quantity]->upper : ranges_[quantity]->lower;
}

bool ExactSimplex::canMove(std::size_t quantity, int sign) const {
  const auto& end = limit(quantity, sign);
  return !end || *end != values_[quantity];
}

int ExactSimplex::violation(std::size_t quantity, const Rational& value) const {
  const Range& range = *ranges_[quantity];
  if (range.lower && value < *range.lower) return 1;
  return range.upper && value > *range.upper ? -1 : 0;
}

std::vector<Integer> ExactSimplex::express(std::span<const LinearConstraint::Term> terms) const {
  std::vector<const Integer*> weights(ranges_.size());
  for (const auto& [variable, coefficient] : terms) weights[variable] = &coefficient.get_num();
  std::vector<Integer> entries(variable_count_);
  for (std::size_t j = 0; j < variable_count_; ++j) {
    if (const Integer* weight = weights[nonbasic_[j]]) entries[j] = *weight * denominator_;
  }
  for (const Line& line : lines_) {
    const Integer* weight = weights[line.basic];
    if (weight == nullptr) continue;
    for (std::size_t j = 0; j < variable_count_; ++j) {
      mpz_addmul(entries[j].get_mpz_t(), weight->get_mpz_t(), line.entries[j].get_mpz_t());
    }
  }
  return entries;
}

void ExactSimplex::addRow(std::size_t row, Rational value) {
  spend(50 * (variable_count_ * rows_[row].terms.size() + lines_.size()));
  lines_.push_back({variable_count_ + row, express(rows_[row].terms)});
  values_[variable_count_ + row] = std::move(value);
  in_tableau_[row] = true;
}

bool ExactSimplex::addViolatedRow() {
  const CommonDenominator here({values_.data(), variable_count_});
  std::size_t worst = kNowhere;
  double worst_size = -kInfinity;
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    if (in_tableau_[row]) continue;
    spend(50 * rows_[row].terms.size());
    const Rational value = here.valueOf(rows_[row]);
    const int sign = violation(variable_count_ + row, value);
    if (sign == 0) continue;
    const double size =
        logSize(Rational(value - *limit(variable_count_ + row, -sign))) - logSize(rows_[row].terms.front().coefficient);
    if (size > worst_size) std::tie(worst, worst_size) = std::pair(row, size);
    if (rows_[row].range.isEquation()) {  // it will be needed in any case
      worst = row;
      break;
    }
  }
  if (worst != kNowhere) addRow(worst, here.valueOf(rows_[worst]));
  return worst != kNowhere;
}

// At first the move that can change the line most, which keeps a repair small. Later Bland's rule, which cannot cycle.
std::optional<ExactSimplex::Move> ExactSimplex::chooseMove(const std::vector<Integer>& entries, int sign) const {
  const bool blands_rule = steps_ > 4 * ranges_.size();
  std::optional<Move> best;
  double best_score = -kInfinity;
  for (std::size_t j = 0; j < variable_count_; ++j) {
    const int direction = sign * sgn(entries[j]);
    const std::size_t quantity = nonbasic_[j];
    if (direction == 0 || !canMove(quantity, direction)) continue;
    double score = -static_cast<double>(quantity);
    if (!blands_rule) {
      score = logSize(entries[j]);
      if (const auto& end = limit(quantity, direction)) score += logSize(Rational(*end - values_[quantity]));
      // A quantity that rests at the other end probably belongs there.
      if (!canMove(quantity, -direction)) score -= 40;
    }
    if (!best || score > best_score) std::tie(best, best_score) = std::pair(Move{j, direction}, score);
  }
  return best;
}

void ExactSimplex::shift(std::size_t column, const Rational& amount) {
  if (amount == 0) return;
  values_[nonbasic_[column]] += amount;
  const Rational scaled = amount / denominator_;
  for (const Line& line : lines_) {
    if (line.entries[column] != 0) values_[line.basic] += scaled * line.entries[column];
  }
}

// Fraction-free: every entry is a minor of the rows, so the divisions are exact. The denominator stays positive.
void ExactSimplex::pivot(std::size_t line, std::size_t column) {
  Line& source = lines_[line];
  const Integer next_denominator = abs(source.entries[column]);
  const bool positive = source.entries[column] > 0;
  source.entries[column] = -denominator_;
  if (positive) {
    for (Integer& entry : source.entries) mpz_neg(entry.get_mpz_t(), entry.get_mpz_t());
  }
  Integer factor;
  for (Line& other : lines_) {
    if (&other == &source) continue;
    spend(20 * variable_count_ * mpz_size(next_denominator.get_mpz_t()));
    factor = other.entries[column];
    other.entries[column] = 0;
    for (std::size_t j = 0; j < variable_count_; ++j) {
      mpz_ptr entry = other.entries[j].get_mpz_t();
      mpz_mul(entry, entry, next_denominator.get_mpz_t());
      mpz_addmul(entry, factor.get_mpz_t(), source.entries[j].get_mpz_t());
      mpz_divexact(entry, entry, denominator_.get_mpz_t());
    }
  }
  denominator_ = next_denominator;
  std::swap(source.basic, nonbasic_[column]);
}

void ExactSimplex::recordConflict(const Line& line, int sign) {
  conflict_.multipliers = {{line.basic, -1}};
  for (std::size_t j = 0; j < variable_count_; ++j) {
    if (line.entries[j] != 0)
      conflict_.multipliers.emplace_back(nonbasic_[j], Rational(line.entries[j]) / denominator_);
  }
  conflict_.shortfall = abs(*limit(line.basic, -sign) - values_[line.basic]);
}

bool ExactSimplex::makeFeasible() {
  for (std::size_t quantity = 0; quantity < ranges_.size(); ++quantity) {
    const Range& range = *ranges_[quantity];
    if (range.lower && range.upper && *range.lower > *range.upper) {
      conflict_ = {{{quantity, 1}, {quantity, -1}}, *range.lower - *range.upper};
      return false;
    }
  }
  for (steps_ = 0;; ++steps_) {
    std::size_t first = kNowhere;
    for (std::size_t i = 0; i < lines_.size(); ++i) {
      const std::size_t basic = lines_[i].basic;
      if (violation(basic, values_[basic]) != 0 && (first == kNowhere || basic < lines_[first].basic)) first = i;
    }
    if (first == kNowhere) {
      if (!addViolatedRow()) return true;
      first = lines_.size() - 1;
    }
    const Line& line = lines_[first];
    const int sign = violation(line.basic, values_[line.basic]);
    const auto move = chooseMove(line.entries, sign);
    if (!move) {
      recordConflict(line, sign);
      return false;
    }
    shift(move->column, (*limit(line.basic, -sign) - values_[line.basic]) * denominator_ / line.entries[move->column]);
    pivot(first, move->column);
  }
}

bool ExactSimplex::advance(Move move) {
  const std::size_t moving = nonbasic_[move.column];
  std::optional<Rational> distance;
  if (const auto& end = limit(moving, move.sign)) distance = abs(*end - values_[moving]);
  std::size_t blocking = kNowhere;
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    const Line& line = lines_[i];
    const int direction = move.sign * sgn(line.entries[move.column]);
    if (direction == 0 || !limit(line.basic, direction)) continue;
    const Rational room =
        abs((*limit(line.basic, direction) - values_[line.basic]) * denominator_ / line.entries[move.column]);
    if (!distance || room < *distance ||
        (room == *distance && blocking != kNowhere && line.basic < lines_[blocking].basic)) {
      distance = room;
      blocking = i;
    }
  }
  if (!distance) return false;
  shift(move.column, move.sign * *distance);
  if (blocking != kNowhere) pivot(blocking, move.column);
  return true;
}

std::optional<Rational> ExactSimplex::maximize(std::span<const int> weights) {
  const CommonDenominator here({values_.data(), variable_count_});
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    if (!in_tableau_[row]) addRow(row, here.valueOf(rows_[row]));
  }
  LinearConstraint objective;
  for (std::uint32_t i = 0; i < variable_count_; ++i) {
    if (weights[i] != 0) objective.terms.push_back({i, weights[i]});
  }
  for (steps_ = 0;; ++steps_) {
    spend(50 * (variable_count_ + lines_.size()));
    const auto move = chooseMove(express(objective.terms), 1);
    if (!move) return CommonDenominator(point()).valueOf(objective);
    if (!advance(*move)) return std::nullopt;
  }
}

ExactPoint ExactSimplex::point() const {
  return {values_.begin(), values_.begin() + static_cast<std::ptrdiff_t>(variable_count_)};
}

}  // namespace polybb
