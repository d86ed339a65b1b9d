#include <gmock/gmock.h>

#include "auto/solve_text.hpp"
#include "common/rule_counts.hpp"
#include "search/frontier.hpp"

namespace polybb::test {
namespace {

TEST(Gate, TakesOnlyFeasiblePointsAndKeepsThemExactly) {
  const RoundUpward upward;
  Watchdog watchdog;
  Model model = parseMinibex(
      "variables x in [0, 2]; y in [0, 9]; minimize -x - y; constraints 3*x + y <= 4; x*y <= 1; end", "test");
  model.domain.variables[1].type = VariableType::Whole;
  const FeasibleSet set(model.domain, watchdog);
  for (const bool has_set : {false, true}) {
    Frontier frontier(model, {});
    if (has_set) frontier.useSet(set);
    const Rational hair(1, Integer(1) << 200);
    const Rational third(1, 3);
    for (const ExactPoint& bad :
         {ExactPoint{-hair, 1}, {4 * third + hair, 0}, {Rational(1, 2) + hair, 2}, {0, 3 + hair}})
      EXPECT_FALSE(frontier.offer(bad)) << bad[0] << ", " << bad[1];
    EXPECT_TRUE(frontier.offer({third, 3}));
    EXPECT_THAT(*frontier.incumbent().exact, testing::ElementsAre(third, 3));
  }
}

// Slopes would move the variable to its bound, which is no integer.
TEST(Needs, RulesThatMoveAPointAreOffBesideAnInteger) {
  Model model =
      parseMinibex("variables n in [0.5, 9]; x in [0, 9]; y in [0, 9]; minimize n + sin(x*y) + cos(x - y);", "test");
  Settings settings;
  settings.options.statistics = true;
  settings.options.subset_limit = 50;
  const auto solve = [&] { return runAlone(model, settings, std::chrono::steady_clock::now()).result; };
  EXPECT_GT(successesOf(solve().statistics.rules, "monotonicity"), 0);
  model.domain.variables[0].type = VariableType::Whole;
  const Result result = solve();
  EXPECT_EQ(successesOf(result.statistics.rules, "monotonicity"), 0);
  EXPECT_TRUE(result.x.empty() || result.x[0] == std::floor(result.x[0]));
}

}  // namespace
}  // namespace polybb::test
