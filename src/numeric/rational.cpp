#include "numeric/rational.hpp"

#include <mpfr.h>

#include <array>
#include <charconv>
#include <string>

namespace polybb {
namespace {

constexpr std::size_t kDoubleBits = std::numeric_limits<double>::digits;

std::size_t bitsOf(const Integer& x) { return mpz_sizeinbase(x.get_mpz_t(), 2); }

bool isDigit(char c) { return c >= '0' && c <= '9'; }

// Removes a leading sign, and returns whether it was a minus.
bool takeSign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

std::string_view takeDigits(std::string_view& text) {
  const auto digits = text.substr(0, std::find_if_not(text.begin(), text.end(), isDigit) - text.begin());
  text.remove_prefix(digits.size());
  return digits;
}

}  // namespace

Interval enclose(const Rational& x) {
  if (x.get_den() == 1 && bitsOf(x.get_num()) <= kDoubleBits) return {x.get_num().get_d()};
  MPFR_DECL_INIT(below, kDoubleBits);
  const bool exact = mpfr_set_q(below, x.get_mpq_t(), MPFR_RNDD) == 0;
  const double lower = mpfr_get_d(below, MPFR_RNDD);
  if (!exact) mpfr_nextabove(below);
  return between(lower, mpfr_get_d(below, MPFR_RNDU));
}

Box enclose(const ExactPoint& point) {
  Box box;
  box.reserve(point.size());
  for (const Rational& x : point) box.push_back(enclose(x));
  return box;
}

double nearestDouble(const Rational& x) {
  const Interval around = enclose(x);
  if (isPoint(around) || !isBounded(around)) return x > 0 ? around.lower() : around.upper();
  return x - around.lower() <= around.upper() - x ? around.lower() : around.upper();
}

std::optional<Rational> parseDecimal(std::string_view text) {
  const bool negative = takeSign(text);
  std::string digits(takeDigits(text));
  long exponent = 0;
  if (text.starts_with('.')) {
    text.remove_prefix(1);
    const std::string_view fraction = takeDigits(text);
    digits += fraction;
    exponent = -static_cast<long>(fraction.size());
  }
  if (digits.empty()) return std::nullopt;
  if (text.starts_with('e') || text.starts_with('E')) {
    text.remove_prefix(1);
    const bool shrinks = takeSign(text);
    const std::string_view written = takeDigits(text);
    long size = 0;
    if (std::from_chars(written.data(), written.data() + written.size(), size).ec != std::errc() ||
        size > kLargestDecimalExponent) {
      return std::nullopt;
    }
    exponent += shrinks ? -size : size;
  }
  if (!text.empty()) return std::nullopt;

  Rational value;
  value.get_num().set_str(digits, 10);
  if (negative) value.get_num() = -value.get_num();
  mpz_ui_pow_ui(value.get_den_mpz_t(), 10, std::abs(exponent));
  if (exponent > 0) {
    value.get_num() *= value.get_den();
    value.get_den() = 1;
  } else if (exponent < 0) {
    value.canonicalize();
  }
  return value;
}

Rational shortestDecimal(double x) {
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.data(), text.data() + text.size(), x, std::chars_format::scientific).ptr;
  return parseDecimal({text.data(), static_cast<std::size_t>(end - text.data())}).value();
}

// By continued fractions.
Rational simplestBetween(const Rational& lower, const Rational& upper) {
  Integer whole;
  mpz_fdiv_q(whole.get_mpz_t(), upper.get_num_mpz_t(), upper.get_den_mpz_t());
  if (whole >= lower) return whole;
  return whole + 1 / simplestBetween(1 / (upper - whole), 1 / (lower - whole));
}

Rational simplestThatRoundsTo(double x) {
  if (x == std::trunc(x)) return x;
  return simplestBetween((Rational(x) + std::nextafter(x, -kInfinity)) / 2,
                         (Rational(x) + std::nextafter(x, kInfinity)) / 2);
}

std::size_t bitSize(const Rational& x) { return bitsOf(x.get_num()) + bitsOf(x.get_den()); }

}  // namespace polybb
