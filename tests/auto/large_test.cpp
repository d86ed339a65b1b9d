// The techniques for large models and for fits. POLYBB_LARGE_PROBLEMS chooses a longer run.
#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>

#include "auto/large_problem.hpp"
#include "cluster/run.hpp"
#include "common/dice.hpp"
#include "common/rule_counts.hpp"
#include "io/read/minibex.hpp"
#include "methods/convex/convex_method.hpp"
#include "methods/convex/guesses.hpp"
#include "methods/spatial/region_loop.hpp"
#include "polybb/error.hpp"

namespace polybb::test {
namespace {

std::uint64_t problemCount() {
  const char* text = std::getenv("POLYBB_LARGE_PROBLEMS");
  return text != nullptr ? std::stoull(text) : 120;
}

Result solveModel(const std::string& text, const Settings& settings = {}) {
  return runAlone(parseMinibex(text, "test"), settings, std::chrono::steady_clock::now()).result;
}

// Returns the rules' counts, and under "optimal" the number of closed gaps.
std::vector<RuleStatistics> solveAll(RandomProblem (*generate)(std::uint64_t), std::uint64_t count = problemCount()) {
  std::vector<RuleStatistics> counts{{"optimal"}};
  for (std::uint64_t seed = 0; seed < count && !testing::Test::HasFailure(); ++seed) {
    const RandomProblem problem = generate(seed);
    SCOPED_TRACE(testing::Message() << "seed " << seed << '\n' << problem.text);
    Settings settings;
    settings.options.statistics = true;
    settings.options.subset_limit = generate == convexProblem ? 1 : generate == nestedProblem ? 2 : 20;
    settings.debug_solution = problem.minimizers[0];
    const Result result = solveModel(problem.text, settings);
    EXPECT_TRUE(result.lower_bound <= problem.minimum.get_d() && problem.minimum.get_d() <= result.upper_bound);
    counts[0].successes += result.status == Status::Optimal ? 1 : 0;
    addUp(counts, result.statistics.rules);
  }
  return counts;
}

TEST(Convex, ProvesPlantedMinimaWithAndWithoutBounds) {
  const auto counts = solveAll(convexProblem);
  EXPECT_GT(successesOf(counts, "optimal"), problemCount() * 80 / 100);
  EXPECT_GT(successesOf(counts, "tangent bound"), problemCount() / 3);
  EXPECT_GT(successesOf(counts, "exact repair of the multipliers"), problemCount() / 10);
}

TEST(Convex, BoundsHoldForAnyGuess) {
  const RoundUpward upward;
  Watchdog watchdog;
  std::uint64_t finite = 0;
  for (std::uint64_t seed = 0; seed < problemCount(); ++seed) {
    const RandomProblem problem = convexProblem(seed);
    const Model model = parseMinibex(problem.text, "test");
    const FeasibleSet set = FeasibleSet::unanalysed(model.domain, watchdog, kAnyNumberOfFacets);
    Passes passes;
    const auto convex = ConvexModel::prove(lift(model, set, passes, watchdog).value(), watchdog);
    if (!convex) continue;
    InteriorPoint solver(approximate(convex->lifted()), watchdog);
    Dice dice(seed);
    if (!solver.improve(dice.pick({1e-1, 1e-4, 1e-9}))) continue;
    TangentGuess guess = tangentGuess(convex->lifted(), solver.best(), dice.oneIn(2));
    const double noise = dice.pick({0.0, 1e-9, 1e-3, 1.0});
    for (auto* anchors : {&guess.point, &guess.multipliers}) {
      for (Anchor& anchor : *anchors) anchor.value += dice.oneIn(5) ? dice.real(-noise, noise) : 0;
    }
    for (const double bound :
         {boundByTangent(*convex, guess, watchdog), boundByRepairedTangent(*convex, guess, watchdog)}) {
      ASSERT_LE(bound, problem.minimum.get_d()) << problem.text;
      finite += bound > -kInfinity ? 1 : 0;
    }
  }
  EXPECT_GT(finite, problemCount() / 2);
}

TEST(Convex, RefusesWhatOnlyLooksConvexOrHasNoMinimum) {
  for (const char* text :
       {"variables x; y; minimize x^2 + y^2 - 2.000000000000000000001*x*y;",
        "variables x; y; minimize (x - y)^2 + 1e-30*x;", "variables x; minimize x^4 - 1e-9*x^2;",
        "variables x; minimize 1/x^2 + x^2;", "variables x in [0, +oo]; minimize -ln(x);",
        "variables x in [0, +oo]; y in [0, 1]; minimize x*ln(x) + y*ln(y) - 1.01*(x + y)*ln(x + y);"}) {
    const RoundUpward upward;
    Watchdog watchdog;
    const Model model = parseMinibex(text, "test");
    const FeasibleSet set(model.domain, watchdog);
    EXPECT_FALSE(solveIfConvex({model, set, Settings(), watchdog}).hasBothBounds()) << text;
  }
  const Result result = solveModel("variables x; y; minimize (x - y - 1)^2 + exp(x + y) - x - y;");
  EXPECT_EQ(result.status, Status::Optimal);
  EXPECT_TRUE(result.lower_bound <= 1 && 1 <= result.upper_bound);
}

TEST(Convex, DescendsFromASteepStart) {
  const Result result = solveModel(
      "variables x in [8/3, +oo]; y; minimize cosh(7*y - 3*x + 71) + (2*x - 16/3)^2 + x - 8/3; constraints y = -9;");
  EXPECT_EQ(result.status, Status::Optimal);
  EXPECT_TRUE(result.lower_bound <= 1 && 1 <= result.upper_bound);
}

TEST(Separable, ProvesPlantedMinima) {
  const auto counts = solveAll(sparseNonconvexProblem);
  EXPECT_GT(successesOf(counts, "optimal"), problemCount() / 3);
  EXPECT_GT(successesOf(counts, "separable bound"), problemCount() / 2);
}

// The point is any feasible one, so the relaxation is far from tight there, and the rules have room to err.
void expectRulesKeepAnyPoint(const std::function<std::string(std::uint64_t)>& generate,
                             std::initializer_list<const char*> rules) {
  const RoundUpward upward;
  Watchdog watchdog;
  std::vector<RuleStatistics> counts;
  for (std::uint64_t seed = 0; seed < problemCount(); ++seed) {
    const std::string text = generate(seed);
    SCOPED_TRACE(testing::Message() << "seed " << seed << '\n' << text);
    const Model model = parseMinibex(text, "test");
    const FeasibleSet set(model.domain, watchdog);
    Settings settings;
    settings.options.all_minimizers = true;
    settings.disabled_techniques = static_cast<std::uint32_t>(Technique::Monotonicity) |
                                   static_cast<std::uint32_t>(Technique::Concavity) |
                                   static_cast<std::uint32_t>(Technique::LocalSearch);
    const Analysis analysis({model, set, settings, watchdog});
    Dice dice(seed);
    std::vector<double> guess;
    for (const Interval& side : set.box()) guess.push_back(dice.pointIn(side));
    Model nowhere_defined = model;  // so that no better incumbent is ever found
    nowhere_defined.guarded.root =
        nowhere_defined.guarded.graph.unary(Op::Log, nowhere_defined.guarded.graph.constant(0));
    Frontier frontier(nowhere_defined, {});
    const DebugSolution& solution =
        frontier.debug_solution.emplace(model, set, set.pointNear(guess, watchdog).value(), watchdog);
    frontier.adopt({solution.value().upper(), {}});
    RegionLoop loop(analysis, watchdog, true);
    for (const double reach : {1.0, 0.1, 1e-3, 1e-8}) {
      Region region;
      for (std::size_t j = 0; j < guess.size(); ++j) {
        region.box.push_back(
            meet(set.box()[j], solution.box()[j] + between(-dice.pick({0.0, reach}), dice.pick({0.0, reach}))));
      }
      Subset subset{-kInfinity, kInfinity, region, {}};
      const Fate fate = loop.examine(subset, midpoints(region.box), reach == 1, frontier);
      ASSERT_TRUE((fate == Fate::Open || fate == Fate::Stalled) && solution.liesIn(subset.hull()));
    }
    addUp(counts, loop.statistics());
  }
  for (const char* rule : rules) EXPECT_GT(successesOf(counts, rule), problemCount() / 12) << rule;
}

TEST(Separable, RulesKeepEveryPointThatIsNotAboveTheIncumbent) {
  expectRulesKeepAnyPoint([](std::uint64_t seed) { return sparseNonconvexProblem(seed).text; },
                          {"separable bound", "Lagrangian tightening", "OBBT of forms", "split at the relaxed point"});
  expectRulesKeepAnyPoint(ratiosModel, {"separable bound", "OBBT of forms"});
}

TEST(Fit, RulesKeepEveryPointThatIsNotAboveTheIncumbent) {
  expectRulesKeepAnyPoint(fitModel, {"variable projection", "projected tightening", "split a nonlinear parameter"});
}

TEST(Fit, BoundsHoldAtTheBestPoint) {
  std::uint64_t solved = 0;
  for (std::uint64_t seed = 0; seed < problemCount() / 4; ++seed) {
    Settings settings;
    settings.options.subset_limit = 200;
    const std::vector<double> best = solveModel(fitModel(seed), settings).x;
    settings.debug_solution = ExactPoint(best.begin(), best.end());
    (*settings.debug_solution)[3] = std::max(Rational(best[3]), Rational(1, 10));
    settings.disabled_techniques =
        static_cast<std::uint32_t>(Technique::Monotonicity) | static_cast<std::uint32_t>(Technique::Concavity);
    solved += solveModel(fitModel(seed), settings).status == Status::Optimal ? 1 : 0;
  }
  EXPECT_GT(solved, problemCount() / 8);
}

TEST(Barrier, FindsPlantedMinimaWhoseMultipliersProveThem) {
  const auto counts = solveAll(nestedProblem, problemCount() / 8);
  EXPECT_GT(successesOf(counts, "optimal"), problemCount() / 24);
  EXPECT_GT(successesOf(counts, "dual decomposition"), problemCount() / 16);
}

TEST(FirstRegion, GivesAGlobalBoundOnlyIfItInheritedNone) {
  const RoundUpward upward;
  Watchdog watchdog;
  const Model model = parseMinibex("variables x in [0, 9]; y in [0, 9]; minimize sin(x*y) + cos(x - y);", "test");
  const FeasibleSet set(model.domain, watchdog);
  const Settings settings;
  const Analysis analysis({model, set, settings, watchdog});
  for (const double inherited : {-kInfinity, -1.0}) {
    Frontier frontier(model, {});
    Region region;
    region.box = set.box();
    Subset subset{inherited, kInfinity, region, {}};
    RegionLoop(analysis, watchdog, false).examine(subset, midpoints(region.box), true, frontier);
    EXPECT_LE(frontier.globalBound(), -2);
    EXPECT_EQ(frontier.globalBound() > -kInfinity, inherited == -kInfinity);
  }
}

TEST(LargeInstances, HaveTheirStatedMinima) {
  const std::filesystem::path folder = std::filesystem::path(POLYBB_SOURCE_DIR) / "instances/large";
  std::ifstream table(folder / "minima.tsv");
  table.ignore(100, '\n');
  int count = 0;
  std::string name;
  for (double minimum = 0; table >> name >> minimum; ++count) {
    std::ifstream file(folder / (name + ".bch"));
    const Result result = solveModel({std::istreambuf_iterator<char>(file), {}});
    EXPECT_TRUE(result.status == Status::Optimal && result.lower_bound <= minimum && minimum <= result.upper_bound)
        << name;
  }
  EXPECT_EQ(count, 4);
}

}  // namespace
}  // namespace polybb::test
