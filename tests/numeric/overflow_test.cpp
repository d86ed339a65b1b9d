#include <gtest/gtest.h>

#include "common/dice.hpp"
#include "numeric/packed.hpp"
#include "numeric/rational.hpp"

namespace polybb {
namespace {

constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();
constexpr std::array kSizes{0.0,   5e-324, 1e-300,  0.3,      1.0,       7.0,
                            1e154, 1e300,  1.7e308, kLargest, kInfinity, kNotANumber};

// A double as a careless computation may leave it, and a real number that it may stand for.
struct Careless {
  double computed;
  Rational truth;
};

Careless draw(test::Dice& dice) {
  const double x = (dice.oneIn(2) ? 1 : -1) * kSizes.at(dice.integer(0, kSizes.size() - 1));
  if (std::abs(x) < kLargest) return {x, x};
  return {x, Rational(dice.integer(-3, 3)) << dice.integer(0, 1100)};
}

bool holds(const Interval& x, const Rational& truth) {
  return x.lower() < kInfinity && x.upper() > -kInfinity && (x.lower() == -kInfinity || x.lower() <= truth) &&
         (x.upper() == kInfinity || truth <= x.upper());
}

// Chains of operations on such doubles, against rationals.
TEST(Overflow, NeverEmptiesOrShrinksAnInterval) {
  const RoundUpward upward;
  for (std::uint64_t seed = 0; seed < 100'000; ++seed) {
    test::Dice dice(seed);
    auto [first, truth] = draw(dice);
    Interval x = first;
    for (int step = 0; step < 4; ++step) {
      const auto [y, y_truth] = draw(dice);
      const int operation = dice.integer(0, y_truth == 0 ? 4 : 6);
      const Interval packed = (Packed(x).times(y) + Packed(x)).interval();
      const std::array results{x + y,  y - x, y * x,          (Interval(y) * Packed(x)).interval(),
                               packed, x / y, x / Interval(y)};
      x = results.at(operation);
      if (operation == 0) truth += y_truth;
      if (operation == 1) truth = y_truth - truth;
      if (operation == 2 || operation == 3) truth *= y_truth;
      if (operation == 4) truth *= y_truth + 1;
      if (operation >= 5) truth /= y_truth;
      ASSERT_TRUE(holds(x, truth)) << "seed " << seed << ", operation " << operation;
    }
  }
}

TEST(Overflow, AnEndThatIsNotANumberProvesNothing) {
  const RoundUpward upward;
  EXPECT_EQ(between(kNotANumber, 1).lower(), -kInfinity);
  EXPECT_EQ(between(1, kNotANumber).upper(), kInfinity);
  EXPECT_TRUE(holds(between(kInfinity, kInfinity) - between(kInfinity, kInfinity), 0));
  for (const double lower :
       {addDown(kInfinity, -kInfinity), subDown(kInfinity, kInfinity), mulDown(0, kInfinity), divDown(0, 0)}) {
    EXPECT_EQ(lower, -kInfinity);
  }
  EXPECT_TRUE(contains(between(1, 2), clampTo(between(1, 2), kNotANumber)));
}

}  // namespace
}  // namespace polybb
