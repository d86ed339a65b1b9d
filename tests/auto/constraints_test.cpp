// Nonlinear constraints: the rules under the debug solution, and the proofs that a point is feasible.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>

#include "auto/constrained_problem.hpp"
#include "auto/solve_text.hpp"
#include "cluster/run_threads.hpp"
#include "common/dice.hpp"
#include "common/rule_counts.hpp"
#include "polybb/error.hpp"
#include "primal/crossover.hpp"
#include "support/technique.hpp"

namespace polybb::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

int problemCount(int usual) {
  const char* longer = std::getenv("POLYBB_PROBLEMS");
  return longer != nullptr ? std::atoi(longer) : usual;
}

TEST(Constraints, KeepAPlantedMinimizer) {
  const int count = problemCount(600);
  int solved = 0;
  std::vector<RuleStatistics> counts;
  for (int seed = 0; seed < count && !HasFailure(); ++seed) {
    const RandomProblem problem = constrainedProblem(seed, true);
    SCOPED_TRACE(fmt::format("{}: {}", seed, problem.text));
    Dice dice(seed);
    Settings settings;
    settings.options.statistics = true;
    settings.options.all_minimizers = dice.oneIn(3);
    settings.disabled_techniques = dice.oneIn(5) ? 1U << dice.integer(0, kTechniqueCount - 1) : 0;
    settings.debug_solution = problem.minimizers[0];
    Result result;
    ASSERT_NO_THROW(result = solveText(problem.text, settings, 60));
    EXPECT_LE(result.lower_bound, 0);
    EXPECT_GE(result.upper_bound, 0);
    const auto holds_it = [&](const BoundingBox& box) { return holdsPoint(box, problem.minimizers[0]); };
    EXPECT_EQ(std::ranges::any_of(result.minimizers, holds_it), settings.options.all_minimizers);
    solved += result.status == Status::Optimal ? 1 : 0;
    addUp(counts, result.statistics.rules);
  }
  EXPECT_GT(solved, 0.8 * count);
  EXPECT_GT(successesOf(counts, "linear relaxation"), count / 2);
  EXPECT_GT(successesOf(counts, "OBBT on the linear relaxation"), count / 2) << "the models hardly reach that rule";
}

// Without the rules that keep only minimizers, the debug solution may be any feasible point.
TEST(Constraints, KeepAFeasiblePointThatIsNotAboveTheIncumbent) {
  for (int seed = 0; seed < problemCount(300) && !HasFailure(); ++seed) {
    const RandomProblem problem = constrainedProblem(seed, false);
    SCOPED_TRACE(fmt::format("{}: {}", seed, problem.text));
    Settings settings;
    for (const Technique off :
         {Technique::Monotonicity, Technique::Concavity, Technique::Blocks, Technique::LocalSearch})
      settings.disabled_techniques |= static_cast<std::uint32_t>(off);
    settings.debug_solution = problem.minimizers[0];
    Result result;
    ASSERT_NO_THROW(result = solveText(problem.text, settings, 40));
    EXPECT_LE(result.lower_bound, 0);
  }
}

// Each system has exactly one real solution, which is planted and no double; or none, by a tiny margin.
TEST(Existence, FindsThePlantedSolutionAndNoOther) {
  const RoundUpward upward;
  Watchdog watchdog;
  int proved = 0;
  for (int seed = 0; seed < 300; ++seed) {
    Dice dice(seed);
    const ExactPoint solution{Rational(dice.integer(-9, 9)) / 7, Rational(dice.integer(-9, 9)) / 11, Rational(1, 3)};
    const std::string u = fmt::format("(x - ({}))", solution[0].get_str());
    const std::string v = fmt::format("(y - ({}))", solution[1].get_str());
    const int kind = dice.integer(0, 3);
    const std::string second = kind == 0   ? v + "^2 + 1e-40"
                               : kind == 1 ? fmt::format("{0}^3 + {0} + 1e-30", u)
                                           : fmt::format("exp({} + {}*{}) - 1", v, dice.integer(-3, 3), u);
    const Model model =
        readMinibex(fmt::format("variables x in [-2, 2]; y in [-2, 2]; z in [-9, 9]; minimize x*y; constraints "
                                "{0}^3 + {0} = 0; {1} = 0; z - 1/3 = {0} + {2}; end",
                                u, second, v),
                    "test")
            .finish()
            .model;
    const FeasibleSet set(model.domain, watchdog);
    std::vector<double> guess;
    for (const Rational& x : solution)
      guess.push_back(nearestDouble(x) + std::ldexp(dice.real(-1, 1), -dice.integer(2, 60)));
    const std::optional<Box> box = Crossover(model, set, watchdog).near(guess, dice.oneIn(2) ? 0 : 1e-8);
    if (!box) continue;
    ++proved;
    ASSERT_GT(kind, 1) << seed;
    for (std::size_t i = 0; i < solution.size(); ++i)
      ASSERT_TRUE((*box)[i].lower() <= solution[i] && solution[i] <= (*box)[i].upper()) << seed;
  }
  EXPECT_GT(proved, 100);
}

TEST(Constraints, TheBoxOfAnEquationHoldsASignChangeAndThePoint) {
  const Result result =
      solveText("variables x in [-2, 2]; y in [-2, 2]; minimize x + 2*y; constraints x^2 + y^2 = 3; end", {});
  EXPECT_EQ(result.status, Status::Optimal);
  EXPECT_TRUE(result.lower_bound <= -std::sqrt(15.0) && -std::sqrt(15.0) - 1e-15 <= result.upper_bound);
  const auto squares = [](const std::vector<double>& x) {
    return Rational(Rational(x.at(0)) * x[0] + Rational(x.at(1)) * x[1]);
  };
  EXPECT_TRUE(squares(result.x_box.upper) <= 3 && 3 <= squares(result.x_box.lower));
  EXPECT_TRUE(holdsPoint(result.x_box, {result.x[0], result.x[1]}));
  EXPECT_LT(result.x_box.upper[0] - result.x_box.lower[0] + result.x_box.upper[1] - result.x_box.lower[1], 1e-13);
}

TEST(Constraints, ACheckpointKeepsThePointsBoxForOtherThreads) {
  const char* text =
      "variables x in [-9, 9]; y in [-9, 9]; minimize sin(3*x)*y + 3*cos(17*x*y); constraints x^2 + y^4 = 30; end";
  Settings first;
  first.options.checkpoint_path = testing::TempDir() + "constraints-" + std::to_string(getpid()) + ".ckpt";
  const Result stopped = solveText(text, first, 2);
  Settings second;
  second.options.resume_path = first.options.checkpoint_path;
  second.options.time_limit_seconds = 0;
  const Result reopened = solveText(text, second);
  ASSERT_EQ(stopped.status, Status::SubsetLimit);
  ASSERT_FALSE(stopped.x_box.lower.empty());
  EXPECT_EQ(reopened.x_box.lower, stopped.x_box.lower);
  EXPECT_EQ(reopened.x_box.upper, stopped.x_box.upper);

  second.options.time_limit_seconds = kInfinity;
  const Result resumed = runOnThreads(2, parseMinibex(text, "test"), second, std::chrono::steady_clock::now()).result;
  std::filesystem::remove(first.options.checkpoint_path);
  EXPECT_EQ(resumed.status, Status::Optimal);
  EXPECT_NEAR(resumed.upper_bound, solveText(text, {}).upper_bound, 1e-6);
  EXPECT_FALSE(resumed.x_box.lower.empty());
}

TEST(Constraints, NoToleranceDecidesFeasibility) {
  const auto discs = [](const char* distance) {
    return solveText(fmt::format("variables x in [-3, 3]; y in [-3, 3]; minimize x + y; "
                                 "constraints x^2 + y^2 <= 1; (x - {})^2 + y^2 <= 1; end",
                                 distance),
                     {});
  };
  EXPECT_EQ(discs("2.00000000001").status, Status::Infeasible);
  EXPECT_THAT(discs("2").x, testing::ElementsAre(1, 0));
  EXPECT_TRUE(discs("(2 + 1e-30)").x.empty());
}

TEST(Constraints, SaySoIfNoPointCanBeProved) {
  const Result result = solveText("variables x in [0, 2]; minimize x; constraints x^2 = 2; x^4 = 4; end", {});
  EXPECT_EQ(result.status, Status::Stalled);
  EXPECT_TRUE(result.x.empty());
  EXPECT_NEAR(result.lower_bound, std::sqrt(2.0), 1e-9);
  EXPECT_THAT(result.notes, Contains(HasSubstr("no point could be proved feasible")));
}

TEST(Constraints, ComeInManyForms) {
  for (const auto& [text, minimum] : std::initializer_list<std::pair<const char*, double>>{
           {"x in [0, 2]; minimize x; constraints x^2 <= 2; -2*x^2/2 <= -2; end", std::sqrt(2.0)},
           {"x in [0, 2]; y in [0, 2]; minimize x*y - x; constraints (x + y - 1)^2 = 0; end", -1},
           {"x in [-2, 2]; minimize x; constraints ln(x) in [-1, 1]; end", std::exp(-1.0)},
           {"x in [-2, 2]; t; minimize t; constraints t >= x^2; t >= (x - 2)^2; end", 1},
           {"x in [0, 2]; t; minimize t; constraints t = (x - 1)^2; x^2 >= 2; end", 3 - 2 * std::sqrt(2.0)},
           {"x; y; minimize x + y; constraints x^2 + y^2 <= 2; end", -2},
           {"x; y; minimize x^2 + y^2; constraints x*y = 2; end", 4},
           {"x in [0.1, 9]; y in [0.1, 9]; minimize 1/(x*y^0.5); constraints x + y <= 3; x/y <= 2; end", 0.5}}) {
    const Result result = solveText(std::string("variables ") + text, {});
    EXPECT_EQ(result.status, Status::Optimal) << text;
    EXPECT_TRUE(result.lower_bound < minimum + 1e-14 && minimum - 1e-14 < result.upper_bound) << text;
  }
}

// The constraint keeps the objective at or above a function whose least value is 0, at the planted minimizer.
TEST(Constraints, BoundAFreeVariableThatTheObjectivePressesAgainstThem) {
  for (int seed = 0; seed < 60; ++seed) {
    Dice dice(seed);
    const int a = dice.integer(-5, 5);
    const int b = dice.integer(-5, 5);
    const int sign = dice.pick({-1, 1});
    const int price = dice.integer(1, 4);
    const std::string text = fmt::format(
        "variables x; y; minimize {3}*({2})*(y - ({1})) + (x - ({0}))^2; "
        "constraints ({2})*(y - ({1})) {4} {5}(x - ({0})); end",
        a, b, sign, price, dice.pick({">=", "="}), dice.pick({"sqr", "abs", "-1 + cosh"}));
    Settings settings;
    settings.debug_solution = ExactPoint{a, b};
    const Result result = solveText(text, settings);
    EXPECT_TRUE(result.status == Status::Optimal && result.lower_bound <= 0 && result.upper_bound >= 0) << text;
  }
  const Result tilted = solveText("variables x; y; minimize y - x; constraints y >= x^2; end", {});
  EXPECT_TRUE(tilted.status == Status::Optimal && tilted.lower_bound <= -0.25 && tilted.upper_bound >= -0.25);
  EXPECT_EQ(solveText("variables x; y; minimize y + x^2; constraints y <= x^2; end", {}).lower_bound, -kInfinity);
}

TEST(Constraints, ARayStartsAtAFeasiblePoint) {
  const Result result = solveText("variables x in [0, +oo]; minimize -x; constraints x^2 >= 400; end", {});
  EXPECT_EQ(result.status, Status::Unbounded);
  EXPECT_GE(result.x.at(0), 20);
  EXPECT_EQ(solveText("variables x in [0, +oo]; minimize -x; constraints x^2 <= 4e30; end", {}).status,
            Status::Optimal);
}

TEST(Constraints, ThePapersMethodsRefuseThemByName) {
  for (const Method method : {Method::Pbb, Method::Sbb, Method::Ibblc}) {
    Settings settings;
    settings.options.method = method;
    EXPECT_THAT([&] { solveText("variables x in [0, 2];\nminimize x^3;\nconstraints x^2 >= 2; end", settings); },
                testing::ThrowsMessage<InputError>(testing::AllOf(HasSubstr("test:3:"), HasSubstr("is not linear"))));
  }
}

}  // namespace
}  // namespace polybb::test
