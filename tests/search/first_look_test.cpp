#include "search/first_look.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "common/dice.hpp"
#include "io/read/minibex.hpp"

namespace polybb {
namespace {

FirstLook lookAt(const std::string& text, const Adjustments& adjustments = {}) {
  const Model model = readMinibex(text, "m.bch").finish(adjustments).model;
  const RoundUpward upward;
  return takeFirstLook(model);
}

// The oracle counts in halves, with integers.
TEST(FirstLook, BoundsEveryFeasibleValueAndGivesOnlyFeasiblePoints) {
  int with_point = 0;
  int without_point = 0;
  for (int seed = 0; seed < 1000; ++seed) {
    test::Dice dice(seed);
    std::array<int, 9> c{};
    for (int& number : c) number = dice.integer(-4, 4);
    const int x_top = c[0] + dice.integer(0, 5);
    const int y_top = c[1] + dice.integer(0, 5);
    const std::string text = fmt::format(
        "variables x in [{}, {}]; y in [{}, {}]; minimize ({})*x*y + ({})*x^2 + ({})*y;"
        "constraints ({})*x + ({})*y <= {}; x*y >= {}; end",
        c[0], x_top, c[1], y_top, c[2], c[3], c[4], c[5], c[6], c[7], c[8]);
    SCOPED_TRACE(text);
    const FirstLook look = lookAt(text);
    bool point_is_feasible = false;
    for (int x = 2 * c[0]; x <= 2 * x_top; ++x) {
      for (int y = 2 * c[1]; y <= 2 * y_top; ++y) {
        if (c[5] * x + c[6] * y > 2 * c[7] || x * y < 4 * c[8]) continue;
        const double value = (c[2] * x * y + c[3] * x * x + 2 * c[4] * y) / 4.0;
        ASSERT_TRUE(look.lower > -kInfinity && look.lower <= value);
        if (look.incumbent.x != std::vector{x / 2.0, y / 2.0}) continue;
        point_is_feasible = true;
        ASSERT_EQ(look.incumbent.value, value);
      }
    }
    ASSERT_EQ(point_is_feasible, look.incumbent.value < kInfinity);
    ++(point_is_feasible ? with_point : without_point);
  }
  EXPECT_GT(with_point, 200);
  EXPECT_GT(without_point, 200);
}

TEST(FirstLook, TakesNoPointThatIsOnlyNearlyFeasible) {
  for (const std::string rest : {"x; constraints x + y >= 2 + 1e-30; end", "x; constraints x*y >= 1 + 1e-30; end",
                                 "sqrt(x + y - 2 - 1e-30);", "x; constraints x + y >= 2 + 1e-30*pi; end"}) {
    EXPECT_EQ(lookAt("variables x in [0, 1]; y in [0, 1]; minimize " + rest).incumbent.value, kInfinity) << rest;
  }
}

TEST(FirstLook, KeepsWithinTheDefaultBound) {
  const std::string text = "variables x in [5, oo]; minimize x;";
  EXPECT_EQ(lookAt(text).incumbent.value, 5);
  Adjustments adjustments;
  adjustments.default_bound = 3;
  EXPECT_EQ(lookAt(text, adjustments).incumbent.value, kInfinity);
}

TEST(FirstLook, KeepsWithinAHull) {
  const FirstLook look = lookAt("variables x; y; minimize x + y; vertices (1, 4); (3, 2); (5, 5); end");
  EXPECT_EQ(look.lower, 3);
  EXPECT_EQ(look.incumbent.x, (std::vector{1.0, 4.0}));
}

TEST(FirstLook, ProvesNothingByOverflow) {
  const FirstLook look = lookAt("variables x in [800, 900]; minimize exp(x) - exp(x + 1e-9);");
  EXPECT_EQ(look.lower, -kInfinity);
  EXPECT_GE(look.incumbent.value, -kLargest);
}

}  // namespace
}  // namespace polybb
