#include "numeric/elementary.hpp"

#include <cstdint>

#include "numeric/kernels.hpp"

namespace polybb::enclosure {
namespace {

using kernel::Rare;

template <class AtPoint>
Interval increasing(const Interval& x, AtPoint at) {
  if (isEmpty(x)) return Interval::empty();
  if (isPoint(x)) return at(x.lower());
  return between(at(x.lower()).lower(), at(x.upper()).upper());
}

Interval increasingByMpfr(Rare function, const Interval& x) {
  return increasing(x, [function](double point) { return kernel::byMpfr(function, point); });
}

Interval sqrtAt(double x) {
  const double above = std::sqrt(opaque(x));
  return between(above * above == x ? above : mulDown(above, 1 - kUlp / 2), above);
}

// For x >= 0 and exponent > 0.
Interval powerAt(double x, unsigned exponent) {
  double base_lower = x;
  double base_upper = x;
  double lower = 1;
  double upper = 1;
  while (true) {
    if ((exponent & 1U) != 0) {
      lower = mulDown(lower, base_lower);
      upper *= base_upper;
    }
    exponent >>= 1U;
    if (exponent == 0) return between(lower, upper);
    base_lower = mulDown(base_lower, base_lower);
    base_upper *= base_upper;
  }
}

Interval xLogXAt(double x) {
  if (x == 0) return {0.0};
  return x >= kLargest ? between(kLargest, kInfinity) : x * kernel::log(x);
}

// Bit j is set if `x` may hold a point (4k + j) * pi/2.
unsigned quarterTurnsIn(const Interval& x) {
  if (magnitude(x) > 0x1p50 || widthOf(x) > 7) return 0b1111;
  const Interval turns = x * between(0x1.45f306dc9c882p-1, 0x1.45f306dc9c883p-1);
  const auto last = static_cast<std::int64_t>(std::floor(turns.upper()));
  unsigned found = 0;
  for (auto j = static_cast<std::int64_t>(std::ceil(turns.lower())); j <= last; ++j) found |= 1U << (j & 3);
  return found;
}

Interval shiftedSin(const Interval& x, int quarter_turns) {
  if (isPoint(x)) return kernel::shiftedSin(x.lower(), quarter_turns);
  const unsigned turns = quarterTurnsIn(x) << quarter_turns;
  const bool has_peak = (turns & 0b0010U) != 0;
  const bool has_trough = (turns & 0b1000U) != 0;
  if (has_peak && has_trough) return between(-1, 1);
  const Interval ends =
      join(kernel::shiftedSin(x.lower(), quarter_turns), kernel::shiftedSin(x.upper(), quarter_turns));
  return between(has_trough ? -1 : ends.lower(), has_peak ? 1 : ends.upper());
}

// Below this size the formulas through exp() cancel.
constexpr double kSmallArgument = 0.0625;

}  // namespace

Interval pi() { return between(0x1.921fb54442d18p1, 0x1.921fb54442d19p1); }

Interval sqrt(const Interval& x) { return increasing(meet(x, between(0, kInfinity)), sqrtAt); }

Interval integerPower(const Interval& x, int exponent) {
  if (exponent == 2) return square(x);
  if (exponent == 1) return x;
  if (exponent == 0) return {1.0};
  if (exponent < 0) return 1.0 / integerPower(x, -exponent);
  return increasing(exponent % 2 == 0 ? abs(x) : x, [exponent](double point) {
    return point < 0 ? -powerAt(-point, exponent) : powerAt(point, exponent);
  });
}

Interval power(const Interval& x, const Interval& y) {
  if (x.upper() > 0) return exp(y * log(x));
  return x.upper() == 0 && y.upper() > 0 ? Interval(0.0) : Interval::empty();
}

Interval exp(const Interval& x) { return increasing(x, kernel::exp); }

Interval log(const Interval& x) {
  if (x.upper() <= 0) return Interval::empty();
  if (x.lower() <= 0) return between(-kInfinity, kernel::log(x.upper()).upper());
  return increasing(x, kernel::log);
}

// Convex, with the minimum -1/e at 1/e.
Interval xLogX(const Interval& x) {
  if (x.upper() <= 0) return Interval::empty();
  if (isPoint(x)) return xLogXAt(x.lower());
  const Interval inverse_e = between(0.36787944117144228, 0.36787944117144239);
  const Interval ends = join(xLogXAt(std::max(x.lower(), 0.0)), xLogXAt(x.upper()));
  return isEmpty(meet(x, inverse_e)) ? ends : between(-inverse_e.upper(), ends.upper());
}

Interval sin(const Interval& x) { return shiftedSin(x, 0); }

Interval cos(const Interval& x) { return shiftedSin(x, 1); }

Interval tan(const Interval& x) {
  if (!isPoint(x) && (quarterTurnsIn(x) & 0b1010U) != 0) return wholeLine();
  return increasing(x, [](double point) { return kernel::shiftedSin(point, 0) / kernel::shiftedSin(point, 1); });
}

Interval asin(const Interval& x) { return increasingByMpfr(Rare::Asin, meet(x, between(-1, 1))); }

Interval acos(const Interval& x) {
  return increasing(meet(-x, between(-1, 1)), [](double point) { return kernel::byMpfr(Rare::Acos, -point); });
}

Interval atan(const Interval& x) { return increasing(x, kernel::atan); }

Interval atan2(const Interval& y, const Interval& x) {
  const Interval right_angle = 0.5 * pi();
  if (x.lower() > 0) return atan(y / x);
  if (y.lower() > 0) return right_angle - atan(x / y);
  if (y.upper() < 0) return -right_angle - atan(x / y);
  if (magnitude(x) == 0 && magnitude(y) == 0) return Interval::empty();
  // The negative x axis has the angle pi, and the points just below it have nearly -pi.
  if (x.upper() < 0 && y.lower() == 0) return pi() + atan(y / x);
  const double widest = x.lower() == 0 ? right_angle.upper() : pi().upper();
  return between(y.lower() == 0 ? 0 : -widest, widest);
}

Interval sinh(const Interval& x) {
  return increasing(x, [](double point) {
    if (std::abs(point) < kSmallArgument || std::abs(point) > 700) return kernel::byMpfr(Rare::Sinh, point);
    return 0.5 * (kernel::exp(point) - kernel::exp(-point));
  });
}

Interval cosh(const Interval& x) {
  return increasing(abs(x), [](double point) {
    return meet(0.5 * (kernel::exp(point) + kernel::exp(-point)), between(1, kInfinity));
  });
}

Interval tanh(const Interval& x) {
  return increasing(x, [](double point) {
    if (std::abs(point) < kSmallArgument) return kernel::byMpfr(Rare::Tanh, point);
    return 1.0 - 2.0 / (kernel::exp(2 * point) + 1.0);
  });
}

Interval asinh(const Interval& x) { return increasingByMpfr(Rare::Asinh, x); }

Interval acosh(const Interval& x) { return increasingByMpfr(Rare::Acosh, meet(x, between(1, kInfinity))); }

Interval atanh(const Interval& x) {
  if (x.upper() <= -1 || x.lower() >= 1) return Interval::empty();
  return increasingByMpfr(Rare::Atanh, meet(x, between(-1, 1)));
}

}  // namespace polybb::enclosure
