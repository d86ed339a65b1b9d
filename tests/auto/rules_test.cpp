// Every rule runs under the debug solution, which names the one that cuts the planted point off.
#include <map>

#include "auto/random_problem.hpp"
#include "auto/scene.hpp"
#include "common/rule_counts.hpp"
#include "io/read/minibex.hpp"
#include "rules/branch/children.hpp"

namespace polybb::test {
namespace {

void expectSuccesses(const std::vector<RuleStatistics>& counts, const std::map<std::string, std::uint64_t>& least) {
  for (const auto& [name, successes] : least) EXPECT_GE(successesOf(counts, name), successes) << name;
}

// Examines a region, and then a child of it that holds the point, some levels down.
void followPoint(RegionLoop& loop, const Analysis& analysis, Region region, bool is_root, Frontier& frontier) {
  Subset subset{-kInfinity, kInfinity, std::move(region), {}};
  for (int level = 0; level < 4; ++level) {
    auto& current = std::get<Region>(subset.shape);
    if (loop.examine(subset, midpoints(current.box), is_root && level == 0, frontier) != Fate::Open) return;
    const RegionWatch* watch = loop.watchOf(current, frontier);
    if (watch == nullptr || current.split_quantity == kByBlocks) return;
    std::optional<Region> holder;
    for (std::size_t k = 0; k < childCount(current) && !(holder && watch->mayHold(*holder)); ++k) {
      holder = childOf(current, k, analysis.facets);
    }
    ASSERT_TRUE(holder && watch->mayHold(*holder)) << "lost by a division";
    current = std::move(*holder);
    if (loop.watchOf(current, frontier) == nullptr) return;
  }
}

TEST(Rules, KeepEveryPointThatIsNotAboveTheIncumbent) {
  std::vector<RuleStatistics> counts;
  forScenes(6'000'000, 2500, [&](Scene& scene, Parts& parts) {
    // Just above the point's value, and no better one is ever found.
    Model nowhere_defined = scene.model;
    nowhere_defined.guarded.root =
        nowhere_defined.guarded.graph.unary(Op::Log, nowhere_defined.guarded.graph.constant(0));
    Frontier frontier(nowhere_defined, {});
    frontier.adopt({scene.value().upper(), {}});
    frontier.debug_solution = parts.solution;
    RegionLoop loop(parts.analysis, parts.watchdog, true);
    followPoint(loop, parts.analysis, scene.region, scene.dice.oneIn(2), frontier);
    addUp(counts, loop.statistics());
    return true;
  });
  expectSuccesses(counts, {{"row propagation", 1000},
                           {"interval bound", 1000},
                           {"FBBT", 1000},
                           {"alpha-BB bound", 1000},
                           {"reduced costs", 500},
                           {"tilted duals", 200},
                           {"OBBT", 100},
                           {"split a variable", 1000},
                           {"split an inner quantity", 20}});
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

// With `keeps_ties`, for every minimizer; otherwise for the lexicographically least.
std::vector<RuleStatistics> followMinimizers(bool keeps_ties) {
  const RoundUpward upward;
  std::vector<RuleStatistics> counts;
  for (std::uint64_t seed = 0; seed < 1000 && !testing::Test::HasFailure(); ++seed) {
    // Only for the first two families is the least minimizer known.
    if (!keeps_ties && seed % 4 > 1) continue;
    const RandomProblem problem = randomProblem(seed);
    SCOPED_TRACE(problem.text);
    const Model model = parseMinibex(problem.text, "random");
    Dice dice(seed);
    Watchdog watchdog;
    const FeasibleSet set(model.domain, watchdog);
    Settings settings;
    settings.options.all_minimizers = keeps_ties;
    // An early incumbent would leave the rules little to do.
    settings.disabled_techniques = dice.oneIn(2) ? static_cast<std::uint32_t>(Technique::LocalSearch) |
                                                       static_cast<std::uint32_t>(Technique::Relaxation)
                                                 : 0;
    const Analysis analysis({model, set, settings, watchdog});
    for (std::size_t trial = 0; trial < 4; ++trial) {
      const ExactPoint& point = keeps_ties ? problem.minimizers[trial % problem.minimizers.size()]
                                           : *std::ranges::min_element(problem.minimizers);
      Frontier frontier(model, {});
      frontier.debug_solution.emplace(point, enclose(problem.minimum));
      RegionLoop loop(analysis, watchdog, true);
      const Region region = regionAround(point, set.box(), dice);
      // The debug solution excuses the loss of a tie, but this is the one minimizer that must stay.
      Subset subset{-kInfinity, kInfinity, region, {}};
      const Fate fate = loop.examine(subset, midpoints(region.box), false, frontier);
      EXPECT_TRUE((fate == Fate::Open || fate == Fate::Stalled) && frontier.debug_solution->liesIn(subset.hull()));
      followPoint(loop, analysis, region, trial == 0, frontier);
      EXPECT_EQ(frontier.debug_solution->suspect(), "");
      addUp(counts, loop.statistics());
    }
  }
  return counts;
}

TEST(Rules, KeepEveryMinimizerIfAsked) {
  expectSuccesses(followMinimizers(true), {{"monotonicity", 300},
                                           {"concavity", 30},
                                           {"split into two faces", 10},
                                           {"tangent at incumbent", 20},
                                           {"descent from the centre", 30},
                                           {"descent from a better point", 300}});
}

TEST(Rules, KeepTheLeastMinimizerOtherwise) {
  expectSuccesses(followMinimizers(false), {{"monotonicity", 300}, {"concavity", 100}, {"split into two faces", 20}});
}

}  // namespace
}  // namespace polybb::test
