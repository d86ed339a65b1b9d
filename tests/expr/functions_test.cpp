// The grid bound takes a function with a bounded second derivative to lie near its chords, without asking for kinks.
#include "expr/unary.hpp"

#include <gtest/gtest.h>

#include <set>

namespace polybb {
namespace {

std::vector<Unary> everyFunction() {
  std::vector<Unary> all;
  for (const Function& entry : kFunctions) {
    if (entry.op == Op::IntegerPower) {
      for (const int power : {-3, -2, -1, 2, 3, 4}) all.push_back({entry.op, power, {}});
    } else if (entry.op == Op::RealPower) {
      for (const double exponent : {-0.5, 0.5, 1.5, 2.5}) all.push_back({entry.op, 0, exponent});
    } else {
      all.push_back({entry.op, 0, {}});
    }
  }
  return all;
}

// Twice the divided difference, which is a mean of the second derivative.
Interval meanCurvature(const Unary& f, const std::array<double, 3>& x) {
  const auto slope = [&](double a, double b) { return (f.value(b) - f.value(a)) / (Interval(b) - a); };
  return 2.0 * (slope(x[1], x[2]) - slope(x[0], x[1])) / (Interval(x[2]) - x[0]);
}

// A cell from each side of the place, and across it. Returns the hull of the means on ever narrower triples.
Interval expectMeansEnclosed(const Unary& f, double place) {
  Interval seen = 0.0;
  for (const auto& [below, above] : {std::pair(1, 0), std::pair(0, 1), std::pair(1, 1), std::pair(1, 3)}) {
    const Interval cell = between(place - below / 32.0, place + above / 32.0);
    if (!f.isDefinedOn(cell)) continue;
    const Interval curvature = f.curvature(cell, f.value(cell));
    for (const double step : {0x1p-5, 0x1p-12, 0x1p-40}) {
      const double first = place - below * step;
      const double last = place + above * step;
      const Interval mean = meanCurvature(f, {first, (first + last) / 2, last});
      EXPECT_FALSE(isEmpty(meet(mean, curvature))) << "function " << placeInTable(f.op) << " at " << place;
      seen = join(seen, clampTo(mean, 0));
    }
  }
  return seen;
}

// Kinks and jumps are found from the values alone, so a new function needs no entry here.
TEST(Functions, ReportUnboundedCurvatureAtEachKinkAndJump) {
  const RoundUpward upward;
  std::set<Op> broken;
  for (const Unary& f : everyFunction()) {
    for (int quarters = -12; quarters <= 12; ++quarters) {
      const double place = quarters / 4.0;
      const Interval seen = expectMeansEnclosed(f, place);
      const Interval cell = between(place - 1 / 32.0, place + 1 / 32.0);
      if (magnitude(seen) < 1e9 || !f.isDefinedOn(cell)) continue;
      broken.insert(f.op);
      const Interval curvature = f.curvature(cell, f.value(cell));
      EXPECT_TRUE(seen.upper() < 1e9 || curvature.upper() == kInfinity) << placeInTable(f.op) << " at " << place;
      EXPECT_TRUE(seen.lower() > -1e9 || curvature.lower() == -kInfinity) << placeInTable(f.op) << " at " << place;
    }
  }
  for (const Op op : {Op::Abs, Op::Floor, Op::Step}) EXPECT_TRUE(broken.contains(op)) << placeInTable(op);
}

}  // namespace
}  // namespace polybb
