#include "expr/singular/orders.hpp"

#include <array>

#include "expr/binary.hpp"

namespace polybb {
namespace {

// An exponential counts as at least this power of its argument. It is odd, so that it keeps the sign.
constexpr int kDegreeOfExponential = 15;
constexpr double kFactorialOfDegree = 1307674368000.0;

bool dominates(const Order& a, const Order& b) {
  if (a.power.lower() != b.power.lower()) return a.power.lower() < b.power.lower();
  return a.log_power.upper() > b.log_power.upper();
}

Order raised(const Interval& coefficient, const Order& a, const Interval& exponent) {
  return {coefficient, a.power * exponent, a.log_power * exponent};
}

// For u >= 0, exp(u) and sinh(u) are at least u^m / m!, which is one term of their series; cosh(u) is above sinh(u).
Order atLeastHighPower(const Order& a) {
  const double least = enclosure::integerPower(enclosure::abs(a.coefficient), kDegreeOfExponential).lower();
  return raised(between(divDown(least, kFactorialOfDegree), kInfinity), a, Interval(1.0 * kDegreeOfExponential));
}

std::optional<Order> exponential(const Order& a) {
  if (magnitude(a.power) == 0 && isPoint(a.log_power) && a.log_power.lower() == 1) {
    if (!isBounded(a.coefficient)) return std::nullopt;
    return Order{Interval(1.0), -a.coefficient};  // exp(c L) = w^-c
  }
  if (!a.grows() || !a.isNeverZero()) return std::nullopt;
  const Order growth = atLeastHighPower(a);
  if (a.coefficient.lower() > 0) return growth;
  const double least = growth.coefficient.lower();
  return Order{between(0, least > 0 ? 1 / least : kInfinity), -growth.power, -growth.log_power};
}

}  // namespace

// -power * L + log_power * ln(L) has its extremes at the ends, or where L = log_power / power.
Interval OrderArithmetic::logarithmOfScale(double power, double log_power) const {
  const auto at = [&](const Interval& l) {
    return log_power == 0 ? -power * l : -power * l + log_power * enclosure::log(l);
  };
  Interval found = at(Interval(logarithm_.lower()));
  if (logarithm_.upper() < kInfinity) {
    found = join(found, at(Interval(logarithm_.upper())));
  } else if (const double trend = power != 0 ? -power : log_power; trend != 0) {
    found = trend > 0 ? between(found.lower(), kInfinity) : between(-kInfinity, found.upper());
  }
  if (power == 0 || log_power == 0) return found;
  const Interval turn = meet(Interval(log_power) / power, logarithm_);
  return isEmpty(turn) ? found : join(found, at(turn));
}

// Since L > 1, the scale falls with the power of w and rises with that of L.
Interval OrderArithmetic::scale(const Interval& power, const Interval& log_power) const {
  if (magnitude(power) == 0 && magnitude(log_power) == 0) return {1.0};
  if (!isBounded(power) || !isBounded(log_power)) return between(0, kInfinity);
  const Interval low = logarithmOfScale(power.upper(), log_power.lower());
  const Interval high = isPoint(power) && isPoint(log_power) ? low : logarithmOfScale(power.lower(), log_power.upper());
  return meet(enclosure::exp(between(low.lower(), high.upper())), between(0, kInfinity));
}

// The scale is never zero, so an infinite end stays even where the scale has underflowed.
Interval OrderArithmetic::rangeOf(const Order& a) const {
  return a.isZero() ? a.coefficient : a.coefficient * scale(a.power, a.log_power);
}

Interval OrderArithmetic::inUnitsOf(const Order& a, const Order& unit) const {
  return &a == &unit ? a.coefficient : rangeOf({a.coefficient, a.power - unit.power, a.log_power - unit.log_power});
}

// Any term's scale may be factored out. The largest gives a bounded coefficient, and the largest of those that are
// never zero may show the sign where that one does not.
Order OrderArithmetic::sum(std::span<const Order> terms) const {
  const Order* largest = nullptr;
  const Order* definite = nullptr;
  for (const Order& term : terms) {
    if (term.isZero()) continue;
    if (largest == nullptr || dominates(term, *largest)) largest = &term;
    if (term.isNeverZero() && (definite == nullptr || dominates(term, *definite))) definite = &term;
  }
  if (largest == nullptr) return {};
  const auto factored = [&](const Order& unit) {
    Order total{Interval(0.0), unit.power, unit.log_power};
    for (const Order& term : terms) total.coefficient += inUnitsOf(term, unit);
    return total;
  };
  Order total = factored(*largest);
  if (total.isNeverZero() || definite == nullptr || definite == largest) return total;
  const Order other = factored(*definite);
  return other.isNeverZero() ? other : total;
}

// A positive factor of both operands passes through an extremum, and leaves an angle as it is.
Order OrderArithmetic::onCommonScale(Op op, const Order& a, const Order& b) const {
  const Order& unit = b.isZero() || (!a.isZero() && dominates(a, b)) ? a : b;
  const Interval value = binary::value(op, inUnitsOf(a, unit), inUnitsOf(b, unit));
  return op == Op::Atan2 ? Order{value} : Order{value, unit.power, unit.log_power};
}

// ln(L) / L is positive, at most 1 / e, and falls from L = e on.
Order OrderArithmetic::logarithmOfScale(const Order& a) const {
  const double least = logarithm_.lower();
  const double most = least < 3 ? 0.37 : enclosure::log(Interval(least)).upper() / least;
  return {a.log_power * between(0, most) - a.power, Interval(0.0), Interval(1.0)};
}

std::optional<Order> OrderArithmetic::logarithm(const Interval& of_coefficient, const Order& a) const {
  if (isEmpty(of_coefficient)) return Order{of_coefficient};
  return sum(std::array{Order{of_coefficient}, logarithmOfScale(a)});
}

// The scale is positive, so the argument has the sign of its coefficient.
std::optional<Order> OrderArithmetic::apply(const Unary& function, const Order& a, const Interval& range) const {
  if (a.isConstant() || a.isZero()) return std::nullopt;
  const Interval& c = a.coefficient;
  const double sign = c.upper() < 0 ? -1 : 1;
  switch (function.op) {
    case Op::IntegerPower: return raised(function.value(c), a, Interval(static_cast<double>(function.power)));
    case Op::RealPower: return raised(function.value(c), a, function.exponent);
    case Op::Sqrt: return raised(function.value(c), a, Interval(0.5));
    case Op::Abs: return Order{function.value(c), a.power, a.log_power};
    case Op::Log:
    case Op::LogOfBase: return logarithm(function.value(c), a);
    case Op::XLogX:
      if (c.upper() <= 0) return Order{Interval::empty()};
      return sum(std::array{Order{function.value(c), a.power, a.log_power}, a * logarithmOfScale(a)});
    case Op::Exp: return exponential(a);
    case Op::Sinh:
    case Op::Cosh:
      if (!a.grows() || !a.isNeverZero()) return std::nullopt;
      return Interval(function.op == Op::Sinh ? sign : 1.0) * atLeastHighPower(a);
    case Op::Asinh:
    case Op::Acosh:
      // From magnitude 1 on, both exceed the logarithm by less than 1.
      if (!a.isNeverZero() || (sign * range).lower() < 1) return std::nullopt;
      return Interval(sign) * sum(std::array{Order{enclosure::log(sign * c) + between(0, 1)}, logarithmOfScale(a)});
    default: return std::nullopt;
  }
}

}  // namespace polybb
