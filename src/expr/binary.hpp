#pragma once

#include <utility>

#include "expr/op.hpp"
#include "numeric/elementary.hpp"
#include "numeric/packed.hpp"
#include "support/check.hpp"

// Enclosures of the functions of two arguments that a tape has: Product, Quotient, Min, Max and Atan2.
namespace polybb::binary {

// Empty if the function is defined nowhere on the box.
inline Interval value(Op op, const Interval& a, const Interval& b) {
  if (op == Op::Product) return a * b;
  if (op == Op::Quotient) return a / b;
  if (op == Op::Min) return enclosure::min(a, b);
  if (op == Op::Max) return enclosure::max(a, b);
  POLYBB_CHECK(op == Op::Atan2);
  return enclosure::atan2(a, b);
}

inline bool isDefinedOn(Op op, const Interval& a, const Interval& b) {
  if (op == Op::Quotient) return !contains(b, 0.0);
  return op != Op::Atan2 || !contains(a, 0.0) || !contains(b, 0.0);
}

// Whether the function may be unbounded or jump on the box or right beside it.
inline bool hasPole(Op op, const Interval& a, const Interval& b) {
  return op == Op::Atan2 ? contains(a, 0.0) && b.lower() <= 0 : !isDefinedOn(op, a, b);
}

// The two partial derivatives, given y = value(op, a, b) and no pole. At a tie, Min and Max get all that a mixture
// of the two operands can have.
[[gnu::always_inline]] inline std::pair<Interval, Interval> slopes(Op op, const Interval& a, const Interval& b,
                                                                   const Interval& y) {
  if (op == Op::Product) return {b, a};
  if (op == Op::Quotient) {
    const Interval inverse = between(divDown(1, b.upper()), 1 / b.lower());
    return {inverse, (inverse * -Packed(y)).interval()};
  }
  if (op == Op::Atan2) {
    const Interval norm = enclosure::square(a) + enclosure::square(b);
    return {b / norm, -a / norm};
  }
  const Interval a_is_less = between(a.upper() < b.lower() ? 1 : 0, b.upper() < a.lower() ? 0 : 1);
  const Interval share = op == Op::Min ? a_is_less : 1.0 - a_is_less;
  return {share, 1.0 - share};
}

}  // namespace polybb::binary
