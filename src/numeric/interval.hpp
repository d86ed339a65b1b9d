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
  static double add_down(double x, double y) { return addDown(x, y); }
  static double add_up(double x, double y) { return opaque(x) + y; }
  static double sub_down(double x, double y) { return subDown(opaque(x), y); }
  static double sub_up(double x, double y) { return opaque(x) - y; }
  static double mul_down(double x, double y) { return mulDown(x, y); }
  static double mul_up(double x, double y) { return opaque(x) * y; }
  static double div_down(double x, double y) { return divDown(x, y); }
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

// + - * / need RoundUpward. Division gives the hull of the quotients that exist, and is empty for a divisor [0, 0].
using Interval =
    boost::numeric::interval<double, boost::numeric::interval_lib::policies<UpwardPolicy, UncheckedPolicy>>;
using Box = std::vector<Interval>;

// [lower, upper], which is empty if they are out of order.
inline Interval between(double lower, double upper) { return {lower, upper, true}; }
inline Interval wholeLine() { return between(-kInfinity, kInfinity); }

inline bool isEmpty(const Interval& x) { return !(x.lower() <= x.upper()); }
inline bool isPoint(const Interval& x) { return x.lower() == x.upper(); }
inline bool contains(const Interval& x, double point) { return x.lower() <= point && point <= x.upper(); }
inline bool contains(const Interval& x, const Interval& y) { return x.lower() <= y.lower() && y.upper() <= x.upper(); }

inline double magnitude(const Interval& x) { return std::max(-x.lower(), x.upper()); }
inline bool isBounded(const Interval& x) { return x.lower() > -kInfinity && x.upper() < kInfinity; }
// Rounded up.
inline double widthOf(const Interval& x) { return x.upper() - x.lower(); }
inline double clampTo(const Interval& x, double point) { return std::min(std::max(point, x.lower()), x.upper()); }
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
  return between(std::max(x.lower(), y.lower()), std::min(x.upper(), y.upper()));
}
inline Interval join(const Interval& x, const Interval& y) {
  return between(std::min(x.lower(), y.lower()), std::max(x.upper(), y.upper()));
}

}  // namespace polybb

namespace boost::serialization {

// For any archive that saves and loads with `&`.
template <class Archive>
void serialize(Archive& archive, polybb::Interval& x, unsigned /*version*/) {
  double lower = x.lower();
  double upper = x.upper();
  archive& lower& upper;
  x = polybb::between(lower, upper);
}

}  // namespace boost::serialization
