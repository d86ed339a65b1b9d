#include "numeric/special.hpp"

#include "numeric/elementary.hpp"
#include "numeric/kernels.hpp"

namespace polybb::enclosure {
namespace {

using kernel::byMpfr;

// The three below take an interval with a positive point and no negative one.

// Convex, and least at the zero of digamma.
Interval logGammaOfPositive(const Interval& x) {
  const Interval lowest_at = between(1.461632144968362, 1.461632144968363);
  constexpr double kBelowLowest = -0.12148629053584963;
  const Interval ends = join(byMpfr(kernel::Rare::LogGamma, x.lower()), byMpfr(kernel::Rare::LogGamma, x.upper()));
  return isEmpty(meet(x, lowest_at)) ? ends : between(kBelowLowest, ends.upper());
}

// It rises from minus infinity.
Interval digammaOfPositive(const Interval& x) {
  return between(x.lower() > 0 ? byMpfr(kernel::Rare::Digamma, x.lower()).lower() : -kInfinity,
                 byMpfr(kernel::Rare::Digamma, x.upper()).upper());
}

// trigamma(x) = 1/x^2 + trigamma(x + 1), and for y > 0 its asymptotic series errs by less than the first term left out,
// on that term's side. Every term but those of the series falls with x, so intervals lose little.
Interval trigammaOfPositive(const Interval& x) {
  constexpr int kShift = 16;
  Interval total(0.0);
  for (int k = 0; k < kShift; ++k) total += square(1.0 / (x + static_cast<double>(k)));
  const Interval t = 1.0 / (x + static_cast<double>(kShift));
  const Interval z = square(t);
  const Interval one(1.0);
  const Interval series = one / 6.0 - z * (one / 30.0 - z * (one / 42.0 - z * between(0, 1) / 30.0));
  return total + t + z * (0.5 + t * series);
}

// Joins the enclosures on the two sides of zero.
template <class Positive, class Negative>
Interval onBothSides(const Interval& x, Positive positive, Negative negative) {
  const Interval right = x.upper() > 0 ? positive(meet(x, between(0, kInfinity))) : Interval::empty();
  const Interval left = x.lower() < 0 ? negative(meet(x, between(-kInfinity, 0))) : Interval::empty();
  if (isEmpty(left) || isEmpty(right)) return isEmpty(left) ? right : left;
  return join(left, right);
}

// pi * x, less a multiple of pi that would cost digits.
Interval angleOf(const Interval& x) { return pi() * (x - std::round(x.upper())); }

// For |x| <= 1. The series of sinc is the sum of (-1)^k x^(2k) / (2k + 1)!. Its derivatives' series alternate with
// falling terms too, so each tail lies between zero and its first term.
Interval sincBySeries(const Interval& x, int order) {
  constexpr int kTerms = 10;
  const Interval z = square(x);
  const auto factor = [order](int k) { return order == 0 ? 1.0 : 2.0 * k * (order == 1 ? 1 : 2 * k - 1); };
  const int first = order == 0 ? 0 : 1;
  Interval series = between(0, factor(kTerms));
  for (int k = kTerms - 1; k >= first; --k) series = factor(k) - z * series / ((2.0 * k + 2) * (2.0 * k + 3));
  return order == 0 ? series : (order == 1 ? x : Interval(1.0)) * series / -6.0;
}

// From x sinc(x) = sin(x), away from zero.
Interval sincByQuotient(const Interval& x, int order) {
  const Interval value = sin(x) / x;
  if (order == 0) return value;
  const Interval slope = (cos(x) - value) / x;
  return order == 1 ? slope : -value - 2.0 * slope / x;
}

}  // namespace

Interval erf(const Interval& x) {
  if (isPoint(x)) return byMpfr(kernel::Rare::Erf, x.lower());
  return between(byMpfr(kernel::Rare::Erf, x.lower()).lower(), byMpfr(kernel::Rare::Erf, x.upper()).upper());
}

bool hasPoleOfGamma(const Interval& x) { return std::ceil(x.lower()) <= std::min(x.upper(), 0.0); }

// Negative arguments go by the reflection gamma(x) gamma(1 - x) = pi / sin(pi x).
Interval logGamma(const Interval& x) {
  if (isPoint(x)) return hasPoleOfGamma(x) ? Interval::empty() : byMpfr(kernel::Rare::LogGamma, x.lower());
  return onBothSides(x, logGammaOfPositive, [](const Interval& left) {
    return log(pi()) - log(abs(sin(angleOf(left)))) - logGammaOfPositive(1.0 - left);
  });
}

Interval digamma(const Interval& x) {
  return onBothSides(x, digammaOfPositive, [](const Interval& left) {
    const Interval angle = angleOf(left);
    return hasPoleOfGamma(left) ? wholeLine() : digammaOfPositive(1.0 - left) - pi() * cos(angle) / sin(angle);
  });
}

Interval trigamma(const Interval& x) {
  return onBothSides(x, trigammaOfPositive, [](const Interval& left) {
    return square(pi() / sin(angleOf(left))) - trigammaOfPositive(1.0 - left);
  });
}

template <int Order>
Interval sinc(const Interval& x) {
  Interval all = Interval::empty();
  for (const Interval& zone : {between(-kInfinity, -1), between(-1, 1), between(1, kInfinity)}) {
    const Interval part = meet(x, zone);
    if (isEmpty(part)) continue;
    const Interval found = magnitude(part) <= 1 ? sincBySeries(part, Order) : sincByQuotient(part, Order);
    all = isEmpty(all) ? found : join(all, found);
  }
  return all;
}
template Interval sinc<0>(const Interval& x);
template Interval sinc<1>(const Interval& x);
template Interval sinc<2>(const Interval& x);

}  // namespace polybb::enclosure
