#include "expr/unary.hpp"

#include <stdexcept>

#include "numeric/elementary.hpp"

namespace polybb {
namespace {

using enclosure::square;

Interval nonnegativePart(const Interval& x) { return between(std::max(x.lower(), 0.0), std::max(x.upper(), 0.0)); }

// 1/x at the positive points of x, and their limit if there is none.
Interval reciprocalOfPositive(const Interval& x) {
  return x.upper() > 0 ? 1.0 / nonnegativePart(x) : between(kLargest, kInfinity);
}

Interval reciprocalRoot(const Interval& x) { return reciprocalOfPositive(enclosure::sqrt(nonnegativePart(x))); }

// x^exponent, where a zero base gives an infinite limit rather than no value.
Interval powerOrLimit(const Interval& x, const Interval& exponent) {
  if (x.upper() > 0 || exponent.lower() > 0) return enclosure::power(x, exponent);
  return between(0, kInfinity);
}

[[noreturn]] void notUnary() { throw std::logic_error("not a function of one argument"); }

}  // namespace

Interval Unary::value(const Interval& x) const {
  switch (op) {
    case Op::IntegerPower: return power == 2 ? square(x) : enclosure::integerPower(x, power);
    case Op::RealPower: return enclosure::power(x, exponent);
    case Op::Sqrt: return enclosure::sqrt(x);
    case Op::Exp: return enclosure::exp(x);
    case Op::Log: return enclosure::log(x);
    case Op::LogOfBase: return x.upper() == 0 ? between(-kInfinity, -kLargest) : enclosure::log(x);
    case Op::XLogX: return enclosure::xLogX(x);
    case Op::Abs: return enclosure::abs(x);
    case Op::Sin: return enclosure::sin(x);
    case Op::Cos: return enclosure::cos(x);
    case Op::Tan: return enclosure::tan(x);
    case Op::Asin: return enclosure::asin(x);
    case Op::Acos: return enclosure::acos(x);
    case Op::Atan: return enclosure::atan(x);
    case Op::Sinh: return enclosure::sinh(x);
    case Op::Cosh: return enclosure::cosh(x);
    case Op::Tanh: return enclosure::tanh(x);
    case Op::Asinh: return enclosure::asinh(x);
    case Op::Acosh: return enclosure::acosh(x);
    case Op::Atanh: return enclosure::atanh(x);
    default: notUnary();
  }
}

bool Unary::isDefinedOn(const Interval& x) const {
  switch (op) {
    case Op::RealPower: return x.lower() > 0 || (x.lower() == 0 && exponent.lower() > 0);
    case Op::Sqrt: return x.lower() >= 0;
    case Op::Asin:
    case Op::Acos: return magnitude(x) <= 1;
    case Op::Acosh: return x.lower() >= 1;
    default: return regularityOn(x) == Regularity::Lipschitz;
  }
}

Regularity Unary::regularityOn(const Interval& x) const {
  const auto unless = [](bool inside, Regularity otherwise) { return inside ? Regularity::Lipschitz : otherwise; };
  switch (op) {
    case Op::IntegerPower: return unless(power >= 0 || !contains(x, 0.0), Regularity::Pole);
    case Op::RealPower: return unless(x.lower() > 0, exponent.lower() > 0 ? Regularity::Edge : Regularity::Pole);
    case Op::Sqrt:
    case Op::XLogX: return unless(x.lower() > 0, Regularity::Edge);
    case Op::Log:
    case Op::LogOfBase: return unless(x.lower() > 0, Regularity::Pole);
    case Op::Tan: return unless(isBounded(enclosure::tan(x)), Regularity::Pole);
    case Op::Asin:
    case Op::Acos: return unless(magnitude(x) < 1, Regularity::Edge);
    case Op::Acosh: return unless(x.lower() > 1, Regularity::Edge);
    case Op::Atanh: return unless(magnitude(x) < 1, Regularity::Pole);
    default: return Regularity::Lipschitz;
  }
}

Interval Unary::slope(const Interval& x, const Interval& y) const {
  switch (op) {
    case Op::IntegerPower:
      if (power == 2) return x + x;
      return power == -1 ? -square(y) : static_cast<double>(power) * enclosure::integerPower(x, power - 1);
    case Op::RealPower: return exponent * powerOrLimit(x, exponent - 1.0);
    case Op::Sqrt: return 0.5 * reciprocalOfPositive(y);
    case Op::Exp: return y;
    case Op::Log:
    case Op::LogOfBase: return reciprocalOfPositive(x);
    case Op::XLogX: return enclosure::log(x) + 1.0;
    case Op::Abs: return between(x.lower() > 0 ? 1 : -1, x.upper() < 0 ? -1 : 1);
    case Op::Sin: return enclosure::cos(x);
    case Op::Cos: return -enclosure::sin(x);
    case Op::Tan: return 1.0 + square(y);
    case Op::Asin: return reciprocalRoot(1.0 - square(x));
    case Op::Acos: return -reciprocalRoot(1.0 - square(x));
    case Op::Atan: return 1.0 / (1.0 + square(x));
    case Op::Sinh: return enclosure::cosh(x);
    case Op::Cosh: return enclosure::sinh(x);
    case Op::Tanh: return 1.0 - square(y);
    case Op::Asinh: return reciprocalRoot(1.0 + square(x));
    case Op::Acosh: return reciprocalRoot(square(x) - 1.0);
    case Op::Atanh: return reciprocalOfPositive(1.0 - square(x));
    default: notUnary();
  }
}

Interval Unary::curvature(const Interval& x, const Interval& y) const {
  const auto cubed_slope = [&] { return enclosure::integerPower(slope(x, y), 3); };
  switch (op) {
    case Op::IntegerPower:
      if (power == 2) return {2.0};
      return Interval(static_cast<double>(power)) * static_cast<double>(power - 1) *
             enclosure::integerPower(x, power - 2);
    case Op::RealPower: return exponent * (exponent - 1.0) * powerOrLimit(x, exponent - 2.0);
    case Op::Sqrt: return -2.0 * cubed_slope();
    case Op::Exp:
    case Op::Sinh:
    case Op::Cosh: return y;
    case Op::Log:
    case Op::LogOfBase: return -square(reciprocalOfPositive(x));
    case Op::XLogX: return reciprocalOfPositive(x);
    case Op::Abs: return between(0, contains(x, 0.0) ? kInfinity : 0);
    case Op::Sin:
    case Op::Cos: return -y;
    case Op::Tan: return 2.0 * y * slope(x, y);
    case Op::Asin:
    case Op::Acos: return x * cubed_slope();
    case Op::Atan: return -2.0 * x * square(slope(x, y));
    case Op::Tanh: return -2.0 * y * slope(x, y);
    case Op::Asinh:
    case Op::Acosh: return -x * cubed_slope();
    case Op::Atanh: return 2.0 * x * square(slope(x, y));
    default: notUnary();
  }
}

}  // namespace polybb
