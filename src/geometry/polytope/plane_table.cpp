#include "geometry/polytope/plane_table.hpp"

#include <fmt/format.h>

#include "geometry/echelon.hpp"

#include "support/hash.hpp"

namespace polybb {
namespace {

Rational ratioOf(const Integer& numerator, const Integer& denominator) {
  Rational ratio(numerator, denominator);
  ratio.canonicalize();
  return ratio;
}

// The planes as equations for the variables that no plane fixes on its own. Most planes are cuts and bounds, so
// this leaves few unknowns, and keeps the cuts' long mantissas out of the determinants.
class PlaneSystem {
 public:
  PlaneSystem(const PlaneTable& table, std::span<const Polytope::Plane> planes, Watchdog& watchdog)
      : point_(table.variableCount()), column_(table.variableCount()) {
    for (const auto& plane : planes) {
      if (plane.isCut()) {
        fix(plane.variable(), plane.at);
      } else if (const Halfspace& row = table[plane.number]; row.terms().size() == 1) {
        fix(row.terms()[0].variable, ratioOf(row.bound(), row.terms()[0].coefficient));
      }
    }
    for (std::size_t i = 0; i < column_.size(); ++i) {
      if (column_[i] == kFixed) continue;
      column_[i] = unknowns_.size();
      unknowns_.push_back(i);
    }
    echelon_ = Echelon(unknowns_.size());
    for (const auto& plane : planes) {
      if (echelon_.rank() == unknowns_.size()) break;
      if (!plane.isCut() && table[plane.number].terms().size() > 1) echelon_.add(rowOf(table[plane.number]), watchdog);
    }
    watchdog.poll(100 * (planes.size() + point_.size()));
  }

  [[nodiscard]] std::vector<std::size_t> freeVariables() const {
    std::vector<std::size_t> variables = echelon_.freeColumns();
    for (std::size_t& column : variables) column = unknowns_[column];
    return variables;
  }

  ExactPoint solve(std::span<const Interval> near) && {
    const std::vector<std::size_t> free = freeVariables();
    for (const std::size_t i : free) point_[i] = midpoint(near[i]);
    for (std::size_t r = 0; r < echelon_.rank(); ++r) {
      const Echelon::Row& row = echelon_.rows()[r];
      Rational rest = ratioOf(row.back(), denominator_);
      for (const std::size_t i : free) rest -= row[column_[i]] * point_[i];
      point_[unknowns_[echelon_.pivots()[r]]] = rest / echelon_.scale();
    }
    return std::move(point_);
  }

 private:
  static constexpr std::size_t kFixed = std::numeric_limits<std::size_t>::max();

  void fix(std::size_t variable, Rational value) {
    denominator_ = lcm(denominator_, value.get_den());
    point_[variable] = std::move(value);
    column_[variable] = kFixed;
  }

  // The right-hand side is multiplied by denominator_.
  [[nodiscard]] Echelon::Row rowOf(const Halfspace& halfspace) const {
    Echelon::Row row(unknowns_.size() + 1);
    row.back() = halfspace.bound() * denominator_;
    for (const auto& term : halfspace.terms()) {
      const Rational& value = point_[term.variable];
      if (column_[term.variable] != kFixed) {
        row[column_[term.variable]] = term.coefficient;
      } else if (value != 0) {
        row.back() -= denominator_ / value.get_den() * value.get_num() * term.coefficient;
      }
    }
    return row;
  }

  ExactPoint point_;
  std::vector<std::size_t> column_;
  std::vector<std::size_t> unknowns_;
  Integer denominator_ = 1;
  Echelon echelon_{0};
};

}  // namespace

Halfspace::Halfspace(std::span<const LinearConstraint::Term> terms, const Rational& bound, bool is_equation)
    : is_equation_(is_equation) {
  std::vector<Rational> values;
  values.reserve(terms.size() + 1);
  for (const auto& term : terms) values.push_back(term.coefficient);
  values.push_back(bound);
  const Echelon::Row integers = clearDenominators(values);

  std::size_t bits = 0;
  for (std::size_t k = 0; k < terms.size(); ++k) bits = std::max(bits, mpz_sizeinbase(integers[k].get_mpz_t(), 2));
  const auto scale = [bits](const Integer& x) { return enclose(Rational(Rational(x) >> bits)); };
  for (std::size_t k = 0; k < terms.size(); ++k) terms_.push_back({terms[k].variable, integers[k], scale(integers[k])});
  bound_ = integers.back();
  scaled_bound_ = scale(bound_);
}

Interval Halfspace::along(std::span<const Interval> direction) const {
  Interval sum = 0.0;
  for (const Term& term : terms_) sum += term.scaled * direction[term.variable];
  return sum;
}

int Halfspace::side(const ExactPoint& point) const {
  Rational sum = 0;
  for (const Term& term : terms_) {
    if (point[term.variable] != 0) sum += term.coefficient * point[term.variable];
  }
  return sgn(sum - bound_);
}

void PlaneTable::add(std::span<const LinearConstraint::Term> terms, const Range& range) {
  if (range.upper) rows_.emplace_back(terms, *range.upper, range.isEquation());
  if (!range.lower || range.isEquation()) return;
  std::vector<LinearConstraint::Term> negated(terms.begin(), terms.end());
  for (auto& term : negated) term.coefficient = -term.coefficient;
  rows_.emplace_back(negated, -*range.lower, false);
}

std::uint64_t PlaneTable::checksum() const {
  std::uint64_t hash = kEmptyChecksum;
  const auto mix = [&hash](const std::string& text) { hash = polybb::checksum(text, hash); };
  for (const Halfspace& row : rows_) {
    for (const auto& term : row.terms()) mix(fmt::format("{}x{} ", term.coefficient.get_str(), term.variable));
    mix(fmt::format("{}{};", row.isEquation() ? '=' : '<', row.bound().get_str()));
  }
  return hash;
}

ExactPoint PlaneTable::pointOn(std::span<const Plane> planes, std::span<const Interval> near,
                               Watchdog& watchdog) const {
  return PlaneSystem(*this, planes, watchdog).solve(near);
}

ExactPoint PlaneTable::exactVertex(const Polytope& polytope, std::size_t v, Watchdog& watchdog) const {
  std::vector<Plane> planes = polytope.face;
  polytope.forEachPlaneOf(v, [&](std::size_t j) { planes.push_back(polytope.planes[j]); });
  return pointOn(planes, polytope.vertex(v), watchdog);
}

std::vector<std::size_t> PlaneTable::freeVariables(std::span<const Plane> planes, Watchdog& watchdog) const {
  return PlaneSystem(*this, planes, watchdog).freeVariables();
}

}  // namespace polybb
