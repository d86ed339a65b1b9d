// POLYBB_PROBLEMS and POLYBB_FIRST_SEED choose a longer run.
#include <gtest/gtest.h>

#include "auto/dense_problem.hpp"
#include "auto/random_problem.hpp"
#include "cluster/run.hpp"
#include "common/dice.hpp"
#include "common/rule_counts.hpp"
#include "io/read/minibex.hpp"
#include "support/technique.hpp"

namespace polybb::test {
namespace {

std::uint64_t fromEnvironment(const char* name, std::uint64_t otherwise) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::stoull(text) : otherwise;
}

bool boxHolds(const BoundingBox& box, const ExactPoint& point) {
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (point[i] < box.lower[i] || point[i] > box.upper[i]) return false;
  }
  return true;
}

Result checkRun(const RandomProblem& problem, const Model& model, Settings settings) {
  settings.debug_solution = problem.minimizers.back();
  SCOPED_TRACE(testing::Message() << "--disable-techniques " << settings.disabled_techniques
                                  << (settings.options.all_minimizers ? " --all-minimizers" : ""));
  Result result = runAlone(model, settings, std::chrono::steady_clock::now()).result;
  EXPECT_NE(result.status, Status::Infeasible);
  EXPECT_TRUE(result.lower_bound == -kInfinity ||
              (result.lower_bound < kInfinity && result.lower_bound <= problem.minimum))
      << result.lower_bound << " > " << problem.minimum;
  EXPECT_TRUE(result.upper_bound == kInfinity || problem.minimum <= result.upper_bound)
      << result.upper_bound << " < " << problem.minimum;
  if (settings.options.all_minimizers) {
    for (const ExactPoint& point : problem.minimizers) {
      EXPECT_TRUE(std::ranges::any_of(result.minimizers, [&](const auto& box) { return boxHolds(box, point); }))
          << "lost a minimizer";
    }
  }
  return result;
}

TEST(Auto, AgreesWithExactMinimaWithEachTechniqueOnAndOff) {
  const std::uint64_t first = fromEnvironment("POLYBB_FIRST_SEED", 0);
  const std::uint64_t count = fromEnvironment("POLYBB_PROBLEMS", 1500);
  const bool lists_open = std::getenv("POLYBB_LIST_OPEN") != nullptr;
  std::uint64_t closed = 0;
  for (std::uint64_t seed = first; seed < first + count && !HasFailure(); ++seed) {
    const RandomProblem problem = randomProblem(seed);
    SCOPED_TRACE(testing::Message() << "seed " << seed << '\n' << problem.text);
    const Model model = parseMinibex(problem.text, "random");
    Dice dice(~seed);
    Settings settings;
    settings.options.subset_limit = 150;
    settings.options.all_minimizers = dice.oneIn(2);
    const bool is_closed = checkRun(problem, model, settings).status == Status::Optimal;
    closed += is_closed ? 1 : 0;
    if (!is_closed && lists_open) std::cout << "// seed " << seed << '\n' << problem.text;

    // An early incumbent hides a bound that is too high, so half of these runs go without the local search.
    settings.options.subset_limit = 60;
    settings.options.all_minimizers = !settings.options.all_minimizers;
    settings.disabled_techniques =
        dice.oneIn(3) ? dice.integer(0, (1 << kTechniqueCount) - 1) : 1U << dice.integer(0, kTechniqueCount - 1);
    if (dice.oneIn(2)) settings.disabled_techniques |= static_cast<std::uint32_t>(Technique::LocalSearch);
    checkRun(problem, model, settings);
  }
  // Trivial bounds would pass all of the above.
  EXPECT_GT(closed, count * 85 / 100);
  std::cout << closed << " of " << count << " problems were closed within the subset limit\n";
}

TEST(Auto, SemidefiniteBoundsKeepExactMinimizers) {
  const std::uint64_t first = fromEnvironment("POLYBB_FIRST_SEED", 0);
  const std::uint64_t count = fromEnvironment("POLYBB_DENSE_PROBLEMS", 32);
  std::array<std::uint64_t, kDenseKinds> raised{};
  for (std::uint64_t seed = first; seed < first + count && !HasFailure(); ++seed) {
    const RandomProblem problem = denseProblem(seed);
    SCOPED_TRACE(testing::Message() << "seed " << seed << '\n' << problem.text);
    Dice dice(~seed);
    Settings settings;
    settings.options.statistics = true;
    settings.options.subset_limit = 300;
    settings.options.all_minimizers = dice.oneIn(3);
    if (dice.oneIn(2)) settings.disabled_techniques = static_cast<std::uint32_t>(Technique::LocalSearch);
    const Result result = checkRun(problem, parseMinibex(problem.text, "dense"), settings);
    EXPECT_TRUE(result.status == Status::Optimal || settings.disabled_techniques != 0);
    if (successesOf(result.statistics.rules, "semidefinite bound") > 0) ++raised[seed % kDenseKinds];
  }
  for (const std::uint64_t problems : raised) EXPECT_GE(problems, count / kDenseKinds / 2);
}

// A switch that changed nothing would leave its technique untested above.
TEST(Auto, EachSwitchChangesTheSearch) {
  std::array<int, kTechniqueCount> changes{};
  for (std::uint64_t seed = 0; seed < 300 && !HasFailure(); ++seed) {
    const RandomProblem problem = seed % 60 == 0   ? stableSetProblem(seed)
                                  : seed % 60 == 1 ? separableProblem(seed)
                                                   : randomProblem(seed);
    SCOPED_TRACE(problem.text);
    const Model model = parseMinibex(problem.text, "random");
    Settings settings;
    settings.options.subset_limit = 300;
    settings.options.all_minimizers = seed % 120 < 60;
    const Result with_all = checkRun(problem, model, settings);
    for (std::uint32_t bit = 0; bit < kTechniqueCount; ++bit) {
      if (changes[bit] >= 5) continue;
      settings.disabled_techniques = 1U << bit;
      const Result without = checkRun(problem, model, settings);
      changes[bit] += without.subsets != with_all.subsets || without.lower_bound != with_all.lower_bound ? 1 : 0;
    }
  }
  for (std::uint32_t bit = 0; bit < kTechniqueCount; ++bit) EXPECT_GE(changes[bit], 3) << "bit " << bit;
}

}  // namespace
}  // namespace polybb::test
