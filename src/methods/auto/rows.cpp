#include "methods/auto/rows.hpp"

namespace polybb {

Rows::Rows(const FeasibleSet& set, Watchdog& watchdog) : watchdog_(watchdog), touched_(set.rows().size(), 3) {
  for (const Interval& side : set.box()) underflow_ += 1e-300 * std::max(1.0, magnitude(side));
  for (const LinearConstraint& row : set.rows()) {
    long bits = 0;
    for (const auto& term : row.terms) {
      bits = std::max(bits, static_cast<long>(mpz_sizeinbase(term.coefficient.get_num_mpz_t(), 2)));
    }
    for (const auto& [variable, coefficient] : row.terms) {
      long exponent = 0;
      const double fraction = mpz_get_d_2exp(&exponent, coefficient.get_num_mpz_t());
      terms_.push_back({variable, std::ldexp(fraction, static_cast<int>(exponent - bits))});
    }
    starts_.push_back(terms_.size());
    const auto side = [&](const std::optional<Rational>& end, double missing) {
      return end ? enclose(Rational(*end >> bits)) : Interval(missing);
    };
    const Interval lower = side(row.range.lower, -kInfinity);
    const Interval upper = side(row.range.upper, kInfinity);
    outer_.push_back(between(lower.lower(), upper.upper()));
    const Range inner = row.range.isExact() ? Range() : row.range.inner();
    inner_.push_back(row.range.isExact()
                         ? between(lower.upper(), upper.lower())
                         : between(side(inner.lower, -kInfinity).upper(), side(inner.upper, kInfinity).lower()));
  }
}

// Covers the cut coefficients, one product and one sum for each term, and a few more operations on the result,
// given the sum of the terms' magnitudes.
double Rows::roundingError(std::size_t row, double mass) const {
  return static_cast<double>(termsOf(row).size() + 6) * kUlp * mass + underflow_;
}

// A variable can take up at most the room that the row has when all others are at their most favourable ends.
bool Rows::examineRow(std::size_t row, Box& box, bool narrow, bool& narrowed) {
  double least = 0;
  double most = 0;
  double mass = 0;
  double widest = 0;
  for (const auto& [variable, coefficient] : termsOf(row)) {
    const double at_lower = coefficient * box[variable].lower();
    const double at_upper = coefficient * box[variable].upper();
    least += std::min(at_lower, at_upper);
    most += std::max(at_lower, at_upper);
    mass += std::max(std::abs(at_lower), std::abs(at_upper));
    widest = std::max(widest, std::abs(at_upper - at_lower));
  }
  const double error = roundingError(row, mass);
  touched_[row] = 3;
  if (!(error < kInfinity)) return true;
  least = subDown(least, error);
  most += error;
  touched_[row] = (least <= inner_[row].lower() ? 1U : 0U) | (most >= inner_[row].upper() ? 2U : 0U);
  const double room_above = outer_[row].upper() - least;
  const double room_below = most - outer_[row].lower();
  if (room_above < 0 || room_below < 0) return false;
  if (!narrow || std::min(room_above, room_below) >= 0.99 * widest) return true;

  for (const auto& [variable, coefficient] : termsOf(row)) {
    const double size = std::abs(coefficient);
    if (size < 1e-290) continue;
    Interval& side = box[variable];
    const double rise = (coefficient > 0 ? room_above : room_below) / size;
    const double fall = (coefficient > 0 ? room_below : room_above) / size;
    const double before = widthOf(side);
    side = meet(side, between(subDown(side.upper(), fall), side.lower() + rise));
    if (isEmpty(side)) return false;
    narrowed = narrowed || widthOf(side) < 0.9 * before;
  }
  return true;
}

bool Rows::examine(Box& box, bool narrow) {
  constexpr int kMostPasses = 3;
  bool narrowed = true;
  for (int pass = 0; narrowed && pass < kMostPasses; ++pass) {
    narrowed = false;
    watchdog_.poll(10 * terms_.size());
    for (std::size_t row = 0; row < count(); ++row) {
      if ((pass == 0 || touched_[row] != 0) && !examineRow(row, box, narrow, narrowed)) return false;
    }
  }
  return true;
}

bool Rows::addTo(Constraints& constraints, const Frame& frame) const {
  for (std::size_t row = 0; row < count(); ++row) {
    if (touched_[row] == 0) continue;
    double* entries = constraints.startRow();
    double at_centre = 0;
    double mass = 0;
    double fixed_reach = 0;
    for (const auto& [variable, coefficient] : termsOf(row)) {
      at_centre += coefficient * frame.centre[variable];
      mass += std::abs(coefficient) * (std::abs(frame.centre[variable]) + frame.radius[variable]);
      if (frame.column_of[variable] == Frame::kFixed) {
        fixed_reach += std::abs(coefficient) * frame.radius[variable];
      } else {
        entries[frame.column_of[variable]] = coefficient * frame.radius[variable];
      }
    }
    const double error = roundingError(row, mass) + fixed_reach;
    if (error < kInfinity && !constraints.finishRow(outer_[row] - at_centre + between(-error, error))) return false;
  }
  return true;
}

bool Rows::nearlyHold(std::span<const double> x) const {
  for (std::size_t row = 0; row < count(); ++row) {
    double value = 0;
    double mass = 0;
    for (const auto& [variable, coefficient] : termsOf(row)) {
      value += coefficient * x[variable];
      mass += std::abs(coefficient * x[variable]);
    }
    if (std::abs(value - clampTo(outer_[row], value)) > 1e-11 * mass) return false;
  }
  return true;
}

}  // namespace polybb
