#pragma once

#include <algorithm>
#include <boost/numeric/interval/arith.hpp>
#include <boost/numeric/interval/interval.hpp>
#include <boost/numeric/interval/policies.hpp>
#include <boost/numeric/interval/utility.hpp>
#include <cmath>
#include <limits>
#include <vector>

#include "numeric/rounding.hpp"

namespace polybb {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kLargest = std::numeric_limits<double>::max();

// NOLINTBEGIN(readability-identifier-naming): Boost.Interval names these members.

// Boost.Interval's rounding policy for code under RoundUpward. It never switches the mode.
struct UpwardPolicy {
  using unprotected_rounding = UpwardPolicy;
  static double conv_down(double x) { return x; }
  static double conv_up(double x) { return x; }
  static double add_down(double x, double y) { return -opaque(opaque(-x) - y); }
  static double add_up(double x, double y) { return opaque(x) + y; }
  static double sub_down(double x, double y) { return -opaque(y - opaque(x)); }
  static double sub_up(double x, double y) { return opaque(x) - y; }
  static double mul_down(double x, double y) { return -opaque(opaque(-x) * y); }
  static double mul_up(double x, double y) { return opaque(x) * y; }
  static double div_down(double x, double y) { return -opaque(opaque(-x) / y); }
  static double div_up(double x, double y) { return opaque(x) / y; }
};

// Operands are not tested: whoever may produce an empty interval checks isEmpty() before going on.
struct UncheckedPolicy {
  static double pos_inf() { return kInfinity; }
  static double neg_inf() { return -kInfinity; }
  static double nan() { return std::numeric_limits<double>::quiet_NaN(); }
  static bool is_nan(double /*x*/) { return false; }
  static double empty_lower() { return nan(); }
  static double empty_upper() { return nan(); }
  static bool is_empty(double /*lower*/, double /*upper*/) { return false; }
};

// NOLINTEND(readability-identifier-naming)

// Under RoundUpward the plain operators round up, and these round down. A NaN proves nothing, and std::min() would drop
// it, so they give minus infinity in its place.
inline double orLowest(double x) { return x > -kInfinity ? x : -kInfinity; }
inline double orHighest(double x) { return x < kInfinity ? x : kInfinity; }
inline double addDown(double x, double y) { return orLowest(UpwardPolicy::add_down(x, y)); }
inline double subDown(double x, double y) { return orLowest(UpwardPolicy::sub_down(x, y)); }
inline double mulDown(double x, double y) { return orLowest(UpwardPolicy::mul_down(x, y)); }
inline double divDown(double x, double y) { return orLowest(UpwardPolicy::div_down(x, y)); }

// A closed set of real numbers. + - * / need RoundUpward. Division gives the hull of the quotients that exist, and is
// empty for a divisor [0, 0].
//
// No overflow and no NaN can make an interval empty, or shrink it. A lower end is never +infinity and an upper end
// never -infinity, so no operation meets infinity - infinity or 0 * infinity. A plain double can enter only through the
// constructor and between(), which take what may be the outcome of an overflow for unknown.
class Interval {
 public:
  Interval() = default;  // zero
  // The whole line unless the magnitude is below kLargest, at which a directed rounding stops.
  // NOLINTNEXTLINE(google-explicit-constructor): numbers mix with intervals, as in 2.0 * x.
  Interval(double x) : ends_(isExact(x) ? Ends(x, x, true) : Ends(-kInfinity, kInfinity, true)) {}
  static Interval empty() { return Interval(Ends::empty()); }

  [[nodiscard]] double lower() const { return ends_.lower(); }
  [[nodiscard]] double upper() const { return ends_.upper(); }

  Interval operator-() const { return Interval(-ends_); }
  Interval& operator+=(const Interval& y) { return *this = *this + y; }
  Interval& operator-=(const Interval& y) { return *this = *this - y; }
  Interval& operator*=(const Interval& y) { return *this = *this * y; }
  Interval& operator/=(const Interval& y) { return *this = *this / y; }
  friend Interval operator+(const Interval& x, const Interval& y) { return Interval(x.ends_ + y.ends_); }
  friend Interval operator-(const Interval& x, const Interval& y) { return Interval(x.ends_ - y.ends_); }
  friend Interval operator*(const Interval& x, const Interval& y) { return Interval(x.ends_ * y.ends_); }
  friend Interval operator/(const Interval& x, const Interval& y) { return Interval(x.ends_ / y.ends_); }
  // The same results with fewer branches.
  friend Interval operator*(double x, const Interval& y) {
    return isExact(x) ? Interval(x * y.ends_) : Interval(x) * y;
  }
  friend Interval operator*(const Interval& x, double y) { return y * x; }
  friend Interval operator/(const Interval& x, double y) {
    return isExact(y) ? Interval(x.ends_ / y) : x / Interval(y);
  }

  friend Interval between(double lower, double upper);
  friend Interval meet(const Interval& x, const Interval& y);
  friend Interval join(const Interval& x, const Interval& y);
  friend class Packed;

 private:
  using Ends = boost::numeric::interval<double, boost::numeric::interval_lib::policies<UpwardPolicy, UncheckedPolicy>>;

  explicit Interval(const Ends& ends) : ends_(ends) {}
  static Interval ofEnds(double lower, double upper) { return Interval(Ends(lower, upper, true)); }
  static bool isExact(double x) { return std::abs(x) < kLargest; }

  Ends ends_;
};
using Box = std::vector<Interval>;

// [lower, upper], which is empty if they are out of order. An end that is not a number is infinite.
inline Interval between(double lower, double upper) {
  return Interval::ofEnds(std::min(orLowest(lower), kLargest), std::max(orHighest(upper), -kLargest));
}
inline Interval wholeLine() { return between(-kInfinity, kInfinity); }

inline bool isEmpty(const Interval& x) { return !(x.lower() <= x.upper()); }
inline bool isPoint(const Interval& x) { return x.lower() == x.upper(); }
inline bool contains(const Interval& x, double point) { return x.lower() <= point && point <= x.upper(); }
inline bool contains(const Interval& x, const Interval& y) { return x.lower() <= y.lower() && y.upper() <= x.upper(); }

inline double magnitude(const Interval& x) { return std::max(-x.lower(), x.upper()); }
inline bool isBounded(const Interval& x) { return x.lower() > -kInfinity && x.upper() < kInfinity; }
// Rounded up.
inline double widthOf(const Interval& x) { return x.upper() - x.lower(); }
// The lower end for a point that is not a number.
inline double clampTo(const Interval& x, double point) { return std::min(std::max(x.lower(), point), x.upper()); }
// A point of a bounded interval, near its middle.
inline double midpoint(const Interval& x) { return clampTo(x, 0.5 * x.lower() + 0.5 * x.upper()); }
inline std::vector<double> midpoints(const Box& box) {
  std::vector<double> point(box.size());
  std::ranges::transform(box, point.begin(), midpoint);
  return point;
}
// The greatest distance from `centre`, rounded up.
inline double reachFrom(const Interval& x, double centre) { return std::max(centre - x.lower(), x.upper() - centre); }

// Both take nonempty operands.
inline Interval meet(const Interval& x, const Interval& y) {
  return Interval::ofEnds(std::max(x.lower(), y.lower()), std::min(x.upper(), y.upper()));
}
inline Interval join(const Interval& x, const Interval& y) {
  return Interval::ofEnds(std::min(x.lower(), y.lower()), std::max(x.upper(), y.upper()));
}

}  // namespace polybb

namespace boost::serialization {

// For any archive that saves and loads with `&`. Ends that are not numbers load as an empty interval, which readers
// refuse.
template <class Archive>
void serialize(Archive& archive, polybb::Interval& x, unsigned /*version*/) {
  double lower = x.lower();
  double upper = x.upper();
  archive& lower& upper;
  x = std::isunordered(lower, upper) ? polybb::Interval::empty() : polybb::between(lower, upper);
}

}  // namespace boost::serialization
