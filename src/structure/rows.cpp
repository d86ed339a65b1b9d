#include "structure/rows.hpp"

#include "numeric/underflow.hpp"

namespace polybb {

long Rows::bitsOf(const LinearConstraint& row) {
  std::size_t bits = 0;
  for (const auto& term : row.terms) bits = std::max(bits, mpz_sizeinbase(term.coefficient.get_num_mpz_t(), 2));
  return static_cast<long>(bits);
}

Rows::Rows(const FeasibleSet& set, const Box& box) : underflow_(kUnderflow) {
  for (const Interval& side : box) underflow_ += kUnderflow * std::max(1.0, magnitude(side));
  for (std::size_t i = 0; i < set.variableCount(); ++i) is_integer_.push_back(set.isInteger(i) ? 1 : 0);
  for (const LinearConstraint& row : set.rows()) {
    const long bits = bitsOf(row);
    for (const auto& [variable, coefficient] : row.terms) {
      long exponent = 0;
      const double fraction = mpz_get_d_2exp(&exponent, coefficient.get_num_mpz_t());
      terms_.push_back({variable, std::ldexp(fraction, static_cast<int>(exponent - bits))});
      const bool is_exact = bits <= std::numeric_limits<double>::digits;
      enclosed_.push_back({is_exact ? terms_.back().coefficient : enclose(Rational(coefficient >> bits)), variable});
    }
    starts_.push_back(terms_.size());
    const auto side = [&](const std::optional<Rational>& end, double (Interval::*rounded)() const, double missing) {
      return end ? (enclose(Rational(*end >> bits)).*rounded)() : missing;
    };
    const Range inner = row.range.inner();
    outer_.push_back(between(side(row.range.lower, &Interval::lower, -kInfinity),
                             side(row.range.upper, &Interval::upper, kInfinity)));
    inner_.push_back(
        between(side(inner.lower, &Interval::upper, -kInfinity), side(inner.upper, &Interval::lower, kInfinity)));
  }
}

}  // namespace polybb
