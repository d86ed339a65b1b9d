#pragma once

#include "expr/functions.hpp"

namespace polybb {

// A function of the table, with its exponent if it has one. Function says what each enclosure means.
struct Unary {
  Op op = Op::Exp;
  int power = 0;      // of IntegerPower
  Interval exponent;  // of RealPower

  [[nodiscard]] const Function& entry() const { return entryOf(op); }
  [[nodiscard]] bool isSquare() const { return op == Op::IntegerPower && power == 2; }

  [[nodiscard]] Interval value(const Interval& x) const { return entry().value(*this, x); }
  [[nodiscard]] bool isDefinedOn(const Interval& x) const { return entry().domain.holds(*this, x); }
  [[nodiscard]] Regularity regularityOn(const Interval& x) const { return entry().domain.regularity(*this, x); }
  [[nodiscard]] Interval slope(const Interval& x, const Interval& y) const { return entry().slope(*this, x, y); }
  [[nodiscard]] Interval curvature(const Interval& x, const Interval& y) const {
    return entry().curvature(*this, x, y);
  }
  [[nodiscard]] Interval preimage(const Interval& x, const Interval& values) const {
    const Interval found = entry().preimage(*this, x, values);
    return isEmpty(found) ? found : meet(x, found);
  }
};

}  // namespace polybb
