#include "io/write/decimal.hpp"

#include <mpfr.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "numeric/rational.hpp"

namespace polybb {
namespace {

// Enough to write any double exactly.
constexpr int kMostDigits = 800;

bool liesOutward(const std::string& digits, double x, BoundSide side, double slack) {
  const Rational outward = (*parseDecimal(digits) - x) * (side == BoundSide::Upper ? 1 : -1);
  return outward >= 0 && (slack == kInfinity || outward <= slack);
}

std::string roundedOutward(double x, BoundSide side, int digits) {
  mpfr_t value;
  mpfr_init2(value, std::numeric_limits<double>::digits);
  mpfr_set_d(value, x, MPFR_RNDN);
  std::array<char, kMostDigits + 16> text{};
  mpfr_snprintf(text.data(), text.size(), "%.*R*g", digits, side == BoundSide::Upper ? MPFR_RNDU : MPFR_RNDD, value);
  mpfr_clear(value);
  return text.data();
}

bool readsBackAs(const std::string& digits, double x) {
  double value = 0;
  return std::from_chars(digits.data(), digits.data() + digits.size(), value).ec == std::errc() && value == x;
}

}  // namespace

std::string nearestDigits(double x) {
  std::array<char, 32> text{};
  const bool is_plain = std::abs(x) >= 1e-4 && std::abs(x) < 1e15;
  const auto format = is_plain || x == 0 ? std::chars_format::fixed : std::chars_format::scientific;
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), x == 0 ? 0 : x, format).ptr};
}

std::string outwardDigits(double x, BoundSide side, int digits, double slack) {
  if (x == 0 || !std::isfinite(x)) return nearestDigits(x);
  constexpr int kMostUsualDigits = 25;
  for (; digits <= kMostUsualDigits; ++digits) {
    std::string text = roundedOutward(x, side, digits);
    if (liesOutward(text, x, side, slack)) return text;
  }
  return roundedOutward(x, side, kMostDigits);
}

std::string faithfulOutwardDigits(double x, BoundSide side, double slack) {
  std::string text = nearestDigits(x);
  if (!std::isfinite(x) || liesOutward(text, x, side, slack)) return text;
  // Cutting off after 18 digits always errs by less than half the distance to the next double.
  text = outwardDigits(x, side, 17, slack);
  return readsBackAs(text, x) ? text : outwardDigits(x, side, 18, slack);
}

double printingSlack(const Result& result, const Options& options) {
  const double width = result.upper_bound - result.lower_bound;
  if (!std::isfinite(width) || width < 0) return kInfinity;
  const double smaller = std::min(std::abs(result.lower_bound), std::abs(result.upper_bound));
  // The search leaves a thousandth of the gap to spare, for both bounds and for the change in `smaller`.
  constexpr double kShare = 0.0003;
  return kShare * std::max({width, options.abs_gap, options.rel_gap * smaller});
}

}  // namespace polybb
