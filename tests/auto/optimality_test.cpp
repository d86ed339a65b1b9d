#include "methods/auto/structure/moves.hpp"

#include <gtest/gtest.h>

#include "auto/random_problem.hpp"
#include "common/dice.hpp"
#include "io/read/minibex.hpp"

namespace polybb::test {
namespace {

bool regionHolds(const Region& region, const ExactPoint& point) {
  return std::ranges::equal(region.box, point, [](const Interval& side, const Rational& x) {
    return side.lower() <= x && x <= side.upper();
  });
}

// A box of any size, with the point inside it or on its boundary.
Region regionAround(const ExactPoint& point, const Box& whole, Dice& dice) {
  Region region;
  for (std::size_t i = 0; i < point.size(); ++i) {
    const auto reach = [&] { return dice.pick({0.0, 1e-6, 0.05, 0.3, 2.0, 2.0}) * widthOf(whole[i]); };
    const double below = reach();
    region.box.push_back(meet(whole[i], enclose(point[i]) + between(-below, reach())));
  }
  return region;
}

void checkRules(Technique only, bool keeps_ties) {
  const RoundUpward upward;
  int narrowed = 0;
  int choices = 0;
  for (std::uint64_t seed = 0; seed < 1200; ++seed) {
    // Only for the first two families is the least minimizer known.
    if (!keeps_ties && seed % 4 > 1) continue;
    const RandomProblem problem = randomProblem(seed);
    SCOPED_TRACE(problem.text);
    const Model model = parseMinibex(problem.text, "random");
    Watchdog watchdog;
    const FeasibleSet set(model.domain, watchdog);
    const Techniques techniques(
        static_cast<std::uint32_t>(only == Technique::SlopeRule ? Technique::ConcavityRule : Technique::SlopeRule));
    Structure structure = findStructure(model.objective, set.box(), techniques, watchdog);
    Rows rows(set, watchdog);
    Enclosures enclosures(structure, watchdog);
    OptimalityRules rules(set, structure, keeps_ties, techniques, watchdog);
    Dice dice(seed);
    for (int trial = 0; trial < 8; ++trial) {
      const ExactPoint& point = keeps_ties ? problem.minimizers[trial % problem.minimizers.size()]
                                           : *std::ranges::min_element(problem.minimizers);
      Region region = regionAround(point, set.box(), dice);
      const Box before = region.box;
      Frame frame;
      frame.fit(region.box);
      ASSERT_TRUE(rows.examine(region.box, false) && enclosures.sweepForward(region, frame));
      ASSERT_TRUE(rules.apply(region, frame, enclosures, rows) && regionHolds(region, point));
      narrowed += std::ranges::equal(before, region.box, {}, widthOf, widthOf) ? 0 : 1;
      for (const auto& choice : rules.choices()) {
        ++choices;
        ASSERT_TRUE(std::ranges::any_of(choice, [&](std::uint32_t facet) {
          Region child = region;
          return rules.restrictTo(child, facet) && regionHolds(child, point);
        }));
      }
    }
  }
  EXPECT_GT(narrowed, 300);
  EXPECT_TRUE(choices > 20 || only == Technique::SlopeRule) << choices;
}

TEST(OptimalityRules, TheSlopeRuleKeepsEveryMinimizer) { checkRules(Technique::SlopeRule, true); }

TEST(OptimalityRules, TheCurvatureRulesKeepEveryMinimizerIfAsked) { checkRules(Technique::ConcavityRule, true); }

TEST(OptimalityRules, TheCurvatureRulesKeepTheLeastMinimizerOtherwise) { checkRules(Technique::ConcavityRule, false); }

}  // namespace
}  // namespace polybb::test
