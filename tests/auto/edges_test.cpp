// Models whose minimum lies where a rewriting could lose it, and numbers that a checkpoint could hold.
#include <gmock/gmock.h>

#include <numbers>

#include "auto/random_problem.hpp"
#include "auto/solve_text.hpp"
#include "methods/spatial/stored_regions.hpp"
#include "rules/rule.hpp"
#include "solvers/local/sqp.hpp"

namespace polybb::test {
namespace {

TEST(Edges, FindsAPointWhereTheCentreIsUndefinedAndTheMinimumIsOnTheEdge) {
  const char* variables = "variables u in [-1, 1]; w in [-1, 1]; a in [-2, 2]; b in [-2, 2]; minimize ";
  for (const auto& [objective, feasible_value] :
       {std::pair("9*sqrt(u - 0.3) + u*w;", -0.299), std::pair("9*sqrt(u + w - 0.3) + u*w + sin(9*u);", 1.3),
        std::pair("9*sqrt(u - 0.3) + u*w + sin(3*a + 2*b)*cos(4*b - 3*a + 1);", -1.299)}) {
    EXPECT_LT(solveText(std::string(variables) + objective, {}).upper_bound, feasible_value) << objective;
  }
}

// An objective's variable is 0 in `minimizer`, and must be 0 at the minimum.
void expectSolved(const std::string& text, double minimum, const ExactPoint& minimizer) {
  SCOPED_TRACE(text);
  for (const bool all_minimizers : {false, true}) {
    Settings settings;
    settings.options.all_minimizers = all_minimizers;
    settings.debug_solution = minimizer;
    const Result result = solveText(text, settings);
    EXPECT_EQ(result.status, Status::Optimal);
    EXPECT_LE(result.lower_bound, minimum);
    EXPECT_GE(result.upper_bound, minimum);
    const auto holds_minimizer = [&](const BoundingBox& box) { return holdsPoint(box, minimizer); };
    EXPECT_EQ(std::ranges::any_of(result.minimizers, holds_minimizer), all_minimizers);
  }
}

TEST(Edges, TheOtherVariablesDescendWhereOneHasAnInfiniteSlope) {
  const Result result = solveText(
      "variables x in [0, 3]; y in [-2, 2]; z in [-2, 2]; w in [0.1, 2];"
      "minimize sqrt(y)/2 + 0.3*sin(2*x) + 3*sin(2*w) + min(w^2, w + 1) + z^2;"
      "constraints -x - 2*min(x^2, y + 1) <= 3; z <= 1; 0.3*w/(z^2 + 1) - exp(w) <= 3; end",
      {}, 500);
  EXPECT_EQ(result.status, Status::Optimal);
  EXPECT_NEAR(result.upper_bound, 3 * std::sin(0.2) - 0.29, 1e-6);
}

TEST(Edges, APowerIsZeroAtAZeroBase) {
  expectSolved("variables x in [0, 1]; y in [1, 2]; z in [0, 2]; minimize z + sqrt((z - 1)*(z + x^y));", 0, {0, 2, 0});
  expectSolved("variables x in [0, 0]; y in [1, 2]; minimize x^y + (y - 1.5)^2;", 0, {0, Rational(3, 2)});
  expectSolved("variables x in [-1, 1]; y in [1, 2]; u in [-1, 1]; v in [-1, 1]; minimize abs(x)^y + u*v;", -1,
               {0, 1, -1, 1});
  expectSolved(
      "variables x in [0, 1]; y in [1, 2]; z in [0, 1]; t in [-5, 0]; minimize t; constraints t = x^y + z; end", 0,
      {0, 1, 0, 0});
}

TEST(Edges, ALongProductIsZeroAtAZeroFactor) {
  expectSolved(
      "variables x[7] in [0, 1]; minimize x(1)*x(2)*x(3)*x(4)*x(5)*x(6)*x(7); constraints sum(i=1:7, i*x(i)) <= 2; end",
      0, {1, Rational(1, 2), 0, 0, 0, 0, 0});
  expectSolved("variables x[4] in [0, 1]; minimize sqrt(x(1))*x(2)*x(3)*x(4);", 0, {1, 1, 0, 1});
}

TEST(Edges, AnExponentThatCancelsAdmitsNoNegativeBase) {
  expectSolved("variables x in [-1, 1]; y in [1, 2]; minimize x^((y + 2) - y) + 3*x;", 0, {0, 1});
  expectSolved("variables x in [-1, 1]; y in [1, 2]; minimize x^((y + 1e10) - y) + x;", 0, {0, 1});
}

// The coefficient of x is positive, and smaller than its rounding error.
TEST(Edges, ARoundedCoefficientLosesNoMinimizer) {
  Settings settings;
  settings.options.all_minimizers = true;
  const Result result = solveText(
      "variables x in [-1, 1]; y in [0, 1]; minimize y - x; constraints (pi - 3.14159265358979323846)*x + y <= 0; end",
      settings);
  EXPECT_LE(result.lower_bound, 0);
  EXPECT_TRUE(std::ranges::any_of(result.minimizers, [](const BoundingBox& box) {
    return box.lower[0] <= 0 && box.upper[0] >= 0 && box.lower[1] <= 0;
  }));
}

TEST(Edges, TheObjectivesVariableHasItsValueAtThePoint) {
  Settings settings;
  settings.options.abs_gap = 1e-3;
  // Intervals lose 1e-9 here.
  const Result result =
      solveText("variables x in [0.1, 0.1]; t; minimize t; constraints t = (x + 1000)^2 - 1000000; end", settings);
  EXPECT_NEAR(result.x.at(1), 200.01, 1e-13);
  EXPECT_GT(result.upper_bound, 200.01 + 1e-12);
  EXPECT_EQ(solveText("variables x in [0.3, 1]; t; maximize 2*t; constraints t = 1 - sqrt(x - 0.3); end", {}).x.at(1),
            1);
}

TEST(Edges, TheObjectivesVariableBelongsToTheExactPointAndNotItsDoubles) {
  EXPECT_GE(
      solveText("variables x in [0, 0.1]; y in [0, 1]; t; minimize t; constraints t >= 1e10*(0.1 - x) + y^2; end", {})
          .x.at(2),
      0);
  EXPECT_NEAR(
      solveText("variables x in [0, 1]; t; minimize 1e-7*t; constraints t = atan2(3*x - 1, -1); 3*x = 1; end", {})
          .x.at(1),
      std::numbers::pi, 1e-14);
}

// Sums and products inside the proofs overflow here.
TEST(Edges, TheObjectivesVariableIsFeasibleWhereItsDefinitionOverflows) {
  const Result result =
      solveText("variables x in [1, 1]; t; minimize t; constraints t >= -min(7, exp(x + 709)/exp(709)); end", {}, 50);
  EXPECT_GE(result.x.at(1), -std::numbers::e - 1e-12);
}

TEST(Edges, AFormWithARoundedCommonFactorStaysOnItsSideOfAJump) {
  const Result result = solveText(
      "variables x[4] in [0, 1]; minimize floor(2*(3*x(1) + 3*x(2) + 4*x(3) + 2*x(4))) + cos(6*x(3))/2;"
      "constraints sum(i=1:4, x(i)) = 1; end",
      {});
  EXPECT_EQ(result.status, Status::Optimal);
}

// No minimizer exists, so it proves nothing that each point has a better one nearer to the face.
TEST(Edges, NoVertexIsDroppedOnTheWayToAFaceWhereTheObjectiveIsUndefined) {
  Settings settings;
  settings.options.subsets = Subsets::Polytopes;
  const auto lower_bound = [&](const std::string& objective) {
    const std::string text =
        "variables x[4] in [0, 1]; minimize " + objective + "; constraints sum(i=1:4, x(i)) = 1; end";
    return solveText(text, settings).lower_bound;
  };
  EXPECT_EQ(lower_bound("-(1 + x(2) + 2*x(3) + 3*x(4))^3/x(1)"), -kInfinity);
  EXPECT_LE(lower_bound("1e9/(1 + 1/x(1)) + x(2)^3 - x(2)*x(3)"), -5.0 / 27);
}

TEST(Edges, HugeCoefficientsLoseNoMinimizer) {
  for (int exponent = 270; exponent <= 308; ++exponent) {
    for (const std::string factor : {"1e", "2e", "5e"}) {
      const std::string huge = factor + std::to_string(exponent);
      Settings settings;
      settings.debug_solution = ExactPoint{1};
      EXPECT_LE(
          solveText("variables x in [0, 64]; minimize " + huge + "*(x - 1)^2 + sin(x - 1)^2;", settings).lower_bound, 0)
          << huge;
      EXPECT_LE(solveText("variables x in [0, 64]; minimize " + huge + "*(x - 1)^2 + sin(x);", {}).lower_bound, 0.85)
          << huge;
    }
  }
  EXPECT_LE(
      solveText("variables z in [1e100, 1e100]; x in [-1e-200, 1e-200]; y in [-1e-200, 1e-200]; minimize 1e300*z*x*y;",
                {})
          .lower_bound,
      -1);
}

TEST(Edges, SpecialFunctionsHaveTheirMinima) {
  const auto expect_minimum = [](const std::string& text, double minimum) {
    const Result result = solveText(text, {});
    EXPECT_EQ(result.status, Status::Optimal) << text;
    EXPECT_TRUE(result.lower_bound < minimum + 1e-15 && minimum - 1e-15 < result.upper_bound) << text;
  };
  expect_minimum("variables x in [-3, 3]; minimize erf(2*x) - x^3/10 + x^2/2;", -0.712438956698119335);
  expect_minimum("variables a in [0.1, 20]; minimize lgamma(a) - 0.9*a;", -2.00750514678966718);
  expect_minimum("variables a in [-2, 0]; minimize lgamma(a);", 0.8339552096562821);
  expect_minimum("variables x in [-5, 5]; minimize sinc(x);", -0.217233628211221657);
  expect_minimum("variables x in [-5, 5]; minimize -sinc(x);", -1);
  // Models that took these names for themselves keep their meaning.
  expect_minimum("function erf(a) return a + 7; end variables sinc in [1, 2]; minimize erf(sinc);", 8);
}

TEST(Auto, ReportsWhatItDetectedAndWhatItsRulesDid) {
  Settings settings;
  settings.options.statistics = true;
  const std::string text = separableProblem(1).text;
  const Statistics statistics = solveText(text, settings).statistics;
  EXPECT_THAT(statistics.detected, testing::Contains(testing::FieldsAre("separate blocks", 3)));
  EXPECT_THAT(statistics.rules,
              testing::Contains(testing::FieldsAre("split into blocks", testing::Ge(1), 1, testing::Gt(0))));
  EXPECT_TRUE(solveText(text, {}).statistics.rules.empty());
}

// Some parts of auto, for a model with one inner sum.
struct SmallModel {
  RoundUpward upward;
  Model model = parseMinibex(
      "variables x in [-2, 2]; y in [-2, 2]; minimize exp(x + y) + 100*(y - x^2)^2; constraints x + 2*y >= 1; end",
      "test");
  Watchdog watchdog;
  FeasibleSet set{model.domain, watchdog};
  Settings settings;
  Analysis analysis{{model, set, settings, watchdog}};
};

TEST(StoredRegions, AreRefusedWithAnyNumberOutOfRange) {
  const SmallModel small;
  const std::uint32_t sum = small.analysis.quantities.innerSums().at(0);
  const std::uint32_t slots = small.analysis.objective.slotCount();
  const Region good{small.set.box(), {{sum, between(0, 1)}}, {}, {}, {3}, {}, {}, sum, 0.5, {0, 1}, {{0.5F, 1.0F}, {}}};
  EXPECT_TRUE(fitsModel(good, small.analysis));
  const std::vector<std::function<void(Region&)>> faults = {
      [](Region& r) { r.box.pop_back(); },
      [](Region& r) { r.simplex = std::make_shared<const Simplex>(); },
      [](Region& r) { r.box[0] = between(0, kInfinity); },
      [](Region& r) { r.restrictions[0].quantity = 1; },
      [&](Region& r) { r.restrictions[0].quantity = slots - 1; },
      [&](Region& r) { r.restrictions[0].quantity = slots; },
      [](Region& r) { r.restrictions.push_back(r.restrictions[0]); },
      [](Region& r) { r.ceded_facets[0] = 4; },
      [](Region& r) { r.split_facets[1] = 4; },
      [&](Region& r) { r.split_quantity = slots; },
      [](Region& r) { r.split_quantity = kByBlocks; },
      [](Region& r) { r.split_at = kInfinity; },
      [](Region& r) { r.claim = std::make_shared<const BlockClaim>(); },
      [](Region& r) { r.part = std::make_shared<const PartLabel>(); },
      [](Region& r) { r.warm.reference[0] = std::numeric_limits<float>::quiet_NaN(); }};
  for (std::size_t k = 0; k < faults.size(); ++k) {
    Region bad = good;
    faults[k](bad);
    EXPECT_FALSE(fitsModel(bad, small.analysis)) << k;
  }
}

TEST(SqpDescent, ProjectsOntoTheRowsAndFollowsACurvedValley) {
  SmallModel small;
  PointEvaluator evaluator(small.analysis.objective, small.watchdog);
  SqpDescent sqp(evaluator, small.analysis.rows, small.set.box(), small.watchdog);
  std::vector<double> x{-2, 0};
  ASSERT_TRUE(sqp.project(x));
  EXPECT_NEAR(x[0] + 2 * x[1], 1, 1e-12);
  const double value = sqp.descend(x, {.tolerance = 1e-12});
  // The valley meets the row at (-1, 1), where the value is 1.
  EXPECT_NEAR(x[0], -1, 0.01);
  EXPECT_NEAR(x[0] + 2 * x[1], 1, 1e-9);
  EXPECT_LT(value, 1);
}

}  // namespace
}  // namespace polybb::test
