#include "numeric/kernels.hpp"

#include <mpfr.h>

#include <array>
#include <bit>
#include <cstdint>

#include "numeric/elementary.hpp"

// In the error bounds, u = 2^-52 is the relative error of one operation. It also covers the rounding of a constant.
namespace polybb::kernel {
namespace {

// Each high part ends in 20 or more zero bits, so its product with an integer below 2^20 is exact.
constexpr double kLn2High = 0x1.62e42feep-1;
constexpr double kLn2Low = 0x1.a39ef35793c76p-33;
constexpr double kHalfPiHigh = 0x1.921fb544p0;
constexpr double kHalfPiMiddle = 0x1.0b4611a6p-34;
constexpr double kHalfPiLow = 0x1.3198a2e037073p-69;

// The numbers 1/first!, 1/(first + step)!, ..., the i-th of them times sign^(i + 1).
template <std::size_t Count>
consteval std::array<double, Count> inverseFactorials(int first, int step, int sign) {
  std::array<double, Count> result{};
  std::int64_t signed_one = 1;
  for (std::size_t i = 0; i < Count; ++i) {
    signed_one *= sign;
    std::int64_t factorial = signed_one;
    for (int k = 2; k <= first + static_cast<int>(i) * step; ++k) factorial *= k;
    result[i] = 1 / static_cast<double>(factorial);
  }
  return result;
}

// Two interleaved Horner chains, for half the latency. The term of degree i meets at most 2i + 4 roundings.
template <std::size_t Count>
double polynomial(const std::array<double, Count>& coefficients, double x) {
  static_assert(Count % 2 == 0);
  const double square = x * x;
  double even = coefficients[Count - 2];
  double odd = coefficients[Count - 1];
  for (std::size_t i = Count - 2; i > 0; i -= 2) {
    even = even * square + coefficients[i - 2];
    odd = odd * square + coefficients[i - 1];
  }
  return even + x * odd;
}

std::int64_t nearestInteger(double x) { return static_cast<std::int64_t>(x + std::copysign(0.5, x)); }

double powerOfTwo(std::int64_t exponent) { return std::bit_cast<double>((exponent + 1023) << 52); }

Interval withError(double y, double error) { return between(subDown(y, error), y + error); }

int logOfGamma(mpfr_ptr result, mpfr_srcptr x, mpfr_rnd_t direction) {
  int sign = 0;
  return mpfr_lgamma(result, &sign, x, direction);
}

}  // namespace

// x = k ln 2 + r with |r| < 0.35. The first subtraction is exact, so r is off by less than 0.36u.
// exp(r) = 1 + (r + r^2 P(r)), where the series is cut at an error of 0.03u. The term r^2 P(r) is below 0.07 and has
// a relative error below 10u. The inner sum adds 0.42u. Against exp(r) > 0.7, with the last sum, that makes
// (0.03 + 0.7 + 0.42) / 0.7 + 1 + 0.36 < 4 times u.
Interval exp(double x) {
  if (x == 0) return {1.0};
  if (x < -707) return between(0, 1e-307);
  if (x > 710) return between(kLargest, kInfinity);
  static constexpr auto kSeries = inverseFactorials<12>(2, 1, 1);
  const std::int64_t k = nearestInteger(x * 1.4426950408889634);
  const double r = (x - static_cast<double>(k) * kLn2High) - static_cast<double>(k) * kLn2Low;
  const double y = 1 + (r + r * r * polynomial(kSeries, r));
  const double half_scale = powerOfTwo(k - 1);  // 2^k itself may overflow
  return between(mulDown(mulDown(y, 2 - 8 * kUlp), half_scale), y * (2 + 8 * kUlp) * half_scale);
}

// x = 2^k m with m in [0.707, 1.415], and log(m) = 2s + 2s z P(z) for s = (m - 1) / (m + 1) and z = s^2 < 0.03.
// s has a relative error of 2u. The second term is below 0.0103 of the first, has a relative error below 15u, and is
// cut at an error of 0.01u. So log(m) is good to 3.2u. It is never much larger than the result, and two more sums
// make less than 6u.
Interval log(double x) {
  if (x == kInfinity) return between(709, kInfinity);
  static constexpr std::array<double, 10> kSeries = {0.33333333333333333,  0.2,
                                                     0.14285714285714286,  0.11111111111111111,
                                                     0.090909090909090909, 0.076923076923076923,
                                                     0.066666666666666667, 0.058823529411764706,
                                                     0.052631578947368421, 0.047619047619047619};
  const bool subnormal = x < std::numeric_limits<double>::min();
  const auto bits = std::bit_cast<std::int64_t>(subnormal ? x * 0x1p60 : x);
  const std::int64_t exponent = (bits - std::bit_cast<std::int64_t>(0.7071067811865476)) >> 52;
  const auto m = std::bit_cast<double>(bits - exponent * (std::int64_t{1} << 52));
  const auto k = static_cast<double>(subnormal ? exponent - 60 : exponent);
  const double s = (m - 1) / (m + 1);
  const double z = s * s;
  const double y = k * kLn2High + (k * kLn2Low + (2 * s + 2 * s * z * polynomial(kSeries, z)));
  return withError(y, std::abs(y) * (6 * kUlp));
}

// x = k pi/2 + r with |r| < 0.79. The first subtraction is exact, so r is off by 2u|r| + 2^-110 |k| at most; the
// first part changes either function by a relative 2u at most. With z = r^2, sin(r) = r + r z S(z), whose second
// term is below 0.12 of the result, and cos(r) = 1 + z C(z), whose second term is below 0.44 of it. These terms have
// relative errors below 8u and 6.6u, and the series are cut at 0.02u. With the last sum that makes less than 6u.
Interval shiftedSin(double x, int quarter_turns) {
  if (std::abs(x) > 0x1p19) return byMpfr(quarter_turns == 0 ? Rare::Sin : Rare::Cos, x);
  if (x == 0) return {static_cast<double>(quarter_turns)};
  static constexpr auto kSine = inverseFactorials<8>(3, 2, -1);
  static constexpr auto kCosine = inverseFactorials<8>(2, 2, -1);
  const std::int64_t turns = nearestInteger(x * 0.6366197723675814);
  const auto k = static_cast<double>(turns);
  const double r = ((x - k * kHalfPiHigh) - k * kHalfPiMiddle) - k * kHalfPiLow;
  const double z = r * r;
  const std::int64_t quadrant = turns + quarter_turns;
  const double y = (quadrant & 1) == 0 ? r + r * (z * polynomial(kSine, z)) : 1 + z * polynomial(kCosine, z);
  const Interval result = withError((quadrant & 2) == 0 ? y : -y, std::abs(y) * (6 * kUlp) + std::abs(k) * 0x1p-110);
  return meet(result, between(-1, 1));
}

// All in interval arithmetic. Halving the angle twice gives t < 0.2, where the series alternates with falling
// terms, so its tail lies between zero and the first term left out.
Interval atan(double x) {
  const double size = std::abs(x);
  Interval t = size > 1 ? between(divDown(1, size), 1 / size) : Interval(size);
  for (int i = 0; i < 2; ++i) t /= 1.0 + enclosure::sqrt(1.0 + enclosure::square(t));
  const Interval z = enclosure::square(t);
  Interval series = between(0, 1);
  for (int odd = 23; odd > 0; odd -= 2) series = Interval(1.0) / static_cast<double>(odd) - z * series;
  Interval angle = 4.0 * t * series;
  if (size > 1) angle = 0.5 * enclosure::pi() - angle;
  return x < 0 ? -angle : angle;
}

Interval byMpfr(Rare function, double x) {
  static constexpr std::array kFunctions = {mpfr_sin,   mpfr_cos,   mpfr_asin,  mpfr_acos, mpfr_sinh,  mpfr_tanh,
                                            mpfr_asinh, mpfr_acosh, mpfr_atanh, mpfr_erf,  logOfGamma, mpfr_digamma};
  const RoundToNearest nearest;
  MPFR_DECL_INIT(y, std::numeric_limits<double>::digits);
  mpfr_set_d(y, x, MPFR_RNDN);
  const bool exact = kFunctions.at(static_cast<std::size_t>(function))(y, y, MPFR_RNDD) == 0;
  const double lower = mpfr_get_d(y, MPFR_RNDD);
  if (!exact) mpfr_nextabove(y);
  return between(std::min(lower, kLargest), std::max(mpfr_get_d(y, MPFR_RNDU), -kLargest));
}

}  // namespace polybb::kernel
