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

}  // namespace
}  // namespace polybb::test
