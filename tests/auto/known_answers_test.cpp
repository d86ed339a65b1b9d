#include <gmock/gmock.h>

#include "auto/solve_text.hpp"
#include "polybb/error.hpp"
#include "search/frontier.hpp"

// Models that a release got wrong.
namespace polybb::test {
namespace {

void expectMinimum(const std::string& text, double minimum, const Adjustments& adjustments = {}) {
  const Result result = solveText(text, {}, 20'000, adjustments);
  EXPECT_EQ(result.status, Status::Optimal) << text;
  EXPECT_NEAR(result.lower_bound, minimum, 1.1e-6) << text;
  EXPECT_NEAR(result.upper_bound, minimum, 1.1e-6) << text;
}

TEST(KnownAnswers, CurvaturesBeyondTheDoubles) {
  const std::string start = "variables x in [1, 2]; y in [1, 2]; ";
  const std::string end = "; constraints x*y >= 2; end";
  expectMinimum(start + "z in [0, 1]; minimize x + y + (ln(z) + 400)^2/1000" + end, std::sqrt(8.0));
  expectMinimum(start + "z in [1e-10, 2e-10]; minimize x + y + 1e-300/z^30" + end, std::sqrt(8.0));
  EXPECT_LE(solveText(start + "z in [5e-201, 3e-200]; minimize x + y + (ln(z) - ln(1e-200))^2" + end, {}).lower_bound,
            std::sqrt(8.0));
  const Result result =
      solveText("variables x in [1, 2]; z in [0, 1]; minimize (x - 1.5)^2; constraints x^2 + ln(z) = -400; end", {});
  EXPECT_LE(result.lower_bound, 0);
}

TEST(KnownAnswers, AnObjectiveVariableObeysRelaxAndTheDefaultBound) {
  const Adjustments relaxed{Rational(1, 10), 0};
  expectMinimum("variables x in [-1, 1]; t; minimize t; constraints t >= x^2; x^4 <= 1; end", -0.1, relaxed);
  expectMinimum("variables x in [-1, 1]; t; maximize 3*t; constraints 2*t + x^2 = 0; end", 0.15, relaxed);
  expectMinimum("variables x in [0, 0.99]; t in [1, 2]; minimize t; constraints t = x^2; end", 1, relaxed);
  expectMinimum("variables x in [0, 1]; y in [0, 1]; t; minimize t; constraints t >= x + y; end", -0.1, relaxed);
  const Adjustments bounded{0, 10};
  expectMinimum("variables x in [-1, 1]; t; minimize t; constraints t = x^2 - 10.5; end", -10, bounded);
  expectMinimum("variables x in [-1, 1]; t; maximize t; constraints t <= 20 - x^2; end", 10, bounded);
  for (const char* definition : {"t >= x^2 + 11", "t >= x + 12"}) {
    const std::string text = std::string("variables x in [-1, 1]; t; minimize t; constraints ") + definition + "; end";
    EXPECT_EQ(solveText(text, {}, 100, bounded).status, Status::Infeasible) << definition;
  }
}

// A worker reports the global bound during a step, too.
TEST(KnownAnswers, APartDoesNotRaiseTheGlobalBound) {
  const RoundUpward upward;
  const Model model = parseMinibex("variables x in [0, +oo]; minimize x;", "test");
  Frontier frontier(model, {});
  frontier.raiseGlobalBound(-0.4);
  const Frontier::Part part(frontier, {between(0, 1)});
  frontier.raiseGlobalBound(0);
  EXPECT_EQ(frontier.globalBound(), -0.4);
}

TEST(KnownAnswers, ARayBeginsBeyondTheLastInfeasiblePoint) {
  const Result result = solveText("variables x in [0, +oo]; minimize -x; constraints (x - 1)*(x - 3) >= 0; end", {});
  EXPECT_EQ(result.status, Status::Unbounded);
  EXPECT_THAT(result.x.at(0), testing::AllOf(testing::Ge(3), testing::Le(10)));
}

TEST(KnownAnswers, ARangeBeyondTheDoublesIsRefusedWhereverItStands) {
  for (const char* range : {"[1e400, 2e400]", "[-oo, -1e400]"}) {
    EXPECT_THAT([&] { solveText(std::string("variables y; x in ") + range + "; minimize y^2;", {}); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr("'x' ranges beyond")));
  }
}

// The incumbent creeps, and each better one made OBBT ask for another round.
TEST(KnownAnswers, TheFirstRegionEnds) {
  const Result result = solveText(
      "variables x in [5/2, 13/4]; y in [-5, -11/4]; z in [-7/4, 1]; t; minimize t/3; constraints "
      "-7/4 >= -x + (1/3)*sqrt(2)*(y + 3) - (5/4)*z; t >= 3*y - ln(exp(2000*(z/2 + 2*x - 11/2)) + 1) - 1/4; end",
      {}, 15);
  EXPECT_LE(result.lower_bound, (-15.25 - 3000) / 3 + 1e-9);
}

// Twice the weight of a concave term is no double.
TEST(KnownAnswers, AHugeWeightOnATinyRange) {
  Settings settings;
  settings.options.rel_gap = 1e-6;
  const Result result = solveText(
      "variables x in [-1e-97, 1e-97]; y in [-2e-97, 2e-97]; "
      "minimize 1.5e308*(x*max(y, -1) + 0.26*(x - 0.85*max(y, -1))^2 + 0.38e-97*x + 0.61e-97*y); "
      "constraints x - 0.86*y <= 0.85e-97; end",
      settings);
  EXPECT_LE(result.lower_bound, -6.3272427e113);
}

TEST(KnownAnswers, ASumInsideTheFirstParenthesesOfAConstraint) {
  expectMinimum("variables x in [0, 9]; minimize x; constraints (x + sum(i=1:2, i)) >= 4; (sum(i=1:2, x) >= 1); end",
                1);
}

}  // namespace
}  // namespace polybb::test
