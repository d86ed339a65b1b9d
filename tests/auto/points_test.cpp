// The sparse local solver, and the proofs that a point exists.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "auto/solve_text.hpp"
#include "common/dice.hpp"
#include "primal/crossover.hpp"
#include "primal/implication.hpp"

namespace polybb::test {
namespace {

struct ReadModel {
  explicit ReadModel(const std::string& text) : model(readMinibex(text, "test").finish().model) {}

  Watchdog watchdog;
  Model model;
  FeasibleSet set{model.domain, watchdog};
};

// A splitter sends the flows f(i) = s(i) * F. Its balance follows from the sum of the shares, unless it is `off`. Idle
// outlets have a mixer behind them, whose balance then vanishes. The outlets fix everything, so the solution is known.
std::string splitterText(const ExactPoint& shares, const Rational& flow, const std::string& off) {
  std::string constraints;
  std::string share_sum = "0";
  std::string flow_sum = off;
  for (std::size_t i = 1; i <= shares.size(); ++i) {
    const Rational own = shares[i - 1] * flow;
    constraints += fmt::format("f({0}) = s({0})*F; f({0})^3 + f({0}) = {1}; c({0})*f({0}) = 2*s({0})*F; ", i,
                               Rational(own * own * own + own).get_str());
    share_sum += fmt::format(" + s({})", i);
    flow_sum += fmt::format(" + f({})", i);
  }
  return fmt::format(
      "variables F in [0, 99]; s[{0}] in [0, 1]; f[{0}] in [0, 99]; c[{0}] in [0, 5]; minimize F*F; "
      "constraints {1} {2} = 1; {3} = F; end",
      shares.size(), constraints, share_sum, flow_sum);
}

TEST(Existence, SurvivesRedundantBalancesAndIdleUnitsButNoInconsistency) {
  const RoundUpward upward;
  int proved = 0;
  for (int seed = 0; seed < 120; ++seed) {
    Dice dice(seed);
    ExactPoint shares{1};
    for (int count = dice.integer(1, 5); count > 0; --count) {
      shares.emplace_back(Rational(dice.oneIn(3) ? 0 : dice.integer(1, 5)) / 31);
      shares[0] -= shares.back();
    }
    const Rational flow = Rational(dice.integer(1, 99)) / 7;
    const bool is_off = seed % 3 == 0;
    ReadModel read(splitterText(shares, flow, is_off ? dice.pick({"1e-30", "-1e-30", "1e-40*F*F"}) : "0"));
    ExactPoint solution{flow};
    solution.insert(solution.end(), shares.begin(), shares.end());
    for (const Rational& share : shares) solution.emplace_back(share * flow);
    std::vector<double> guess;
    guess.reserve(solution.size() + shares.size());
    for (const Rational& x : solution) guess.push_back(x.get_d() + dice.real(0, 1e-11));
    guess.resize(guess.size() + shares.size(), 2.0);
    const std::optional<Box> box = Crossover(read.model, read.set, read.watchdog).near(guess, 1e-8);
    if (!box) continue;
    ASSERT_FALSE(is_off) << seed;
    ++proved;
    for (std::size_t i = 0; i < solution.size(); ++i)
      ASSERT_TRUE((*box)[i].lower() <= solution[i] && solution[i] <= (*box)[i].upper()) << seed;
  }
  EXPECT_GE(proved, 75);
}

// Every claim is either a combination of the givens, or is off at a planted solution of them by a known amount.
TEST(Implication, AcceptsOnlyWhatHoldsAtAPlantedSolution) {
  const RoundUpward upward;
  int accepted = 0;
  for (int seed = 0; seed < 300; ++seed) {
    Dice dice(seed);
    const auto factor = [&] { return dice.pick({"1", "3/7", "x", "y", "z", "exp(x - 1)", "x*z", "(y - z)"}); };
    // All are zero at (1, 2, 3).
    const auto given = [&] { return dice.pick({"x + y - z", "x*y - 2", "y*z - 6*x", "2*x - y", "z^2 - 9*x"}); };
    const std::string first = given();
    const std::string second = given();
    const int off = dice.pick({0, 0, -1, 1});
    const bool is_equation = dice.oneIn(2);
    const char* a = factor();
    const char* b = factor();
    const char* c = factor();
    ReadModel read(
        fmt::format("variables x in [0, 9]; y in [0, 9]; z in [0, 9]; w in [0, 9]; minimize x; constraints "
                    "{0} + w*x = 0; {1} + w*y = 0; {2}*({0}) - {3}*({1}) + w*z + ({5})*1e-50*{4} {6} 0; end",
                    first, second, a, b, c, off, is_equation ? "=" : ">="));
    const Conditions conditions(read.model, read.set, read.watchdog);
    ASSERT_EQ(conditions.size(), 3);
    std::vector<std::size_t> claimed;
    std::vector<std::size_t> zeros;
    const auto has_product_with_z = [&](std::size_t k) {
      const Graph& graph = conditions.graph();
      return std::ranges::any_of(graph.cone(conditions[k].slack), [&](NodeId id) {
        const auto is = [&](NodeId operand, std::uint32_t i) {
          return graph[operand].op == Op::Variable && graph[operand].a == i;
        };
        return graph[id].op == Op::Product &&
               ((is(graph[id].a, 2) && is(graph[id].b, 3)) || (is(graph[id].a, 3) && is(graph[id].b, 2)));
      });
    };
    for (std::size_t k = 0; k < 3; ++k) (has_product_with_z(k) ? claimed : zeros).push_back(k);
    ASSERT_EQ(claimed.size(), 1);
    const std::vector<std::optional<Rational>> fixed{std::nullopt, std::nullopt, std::nullopt, Rational(0)};
    if (!areImplied(conditions, claimed, zeros, fixed, read.watchdog)) continue;
    ++accepted;
    const int sign = c == std::string("(y - z)") ? -off : off;
    EXPECT_TRUE(is_equation ? sign == 0 : sign >= 0) << seed;
  }
  EXPECT_GT(accepted, 80);
}

// The solution of x^2 = 2 lies between these two decimals, and between the same two doubles.
TEST(Existence, KeepsToABoundThatNoDoubleSeparatesFromTheSolution) {
  const RoundUpward upward;
  for (const char* rest : {"x in [1.4142135623730950489, 2]; minimize x; constraints x^2 = 2;",
                           "x in [1, 1.4142135623730950488]; minimize x; constraints x^2 = 2;",
                           "x in [1, 2]; minimize x; constraints x^2 = 2; x^3 >= 2.8284271247461900977;"}) {
    ReadModel read(fmt::format("variables {} end", rest));
    for (const double snap : {0.0, 1e-8})
      EXPECT_FALSE(Crossover(read.model, read.set, read.watchdog).near(std::vector{std::sqrt(2.0)}, snap)) << rest;
  }
}

// Interval elimination would lose a digit every few links of this chain.
TEST(Existence, HoldsAlongAChainOfAThousandEquations) {
  const RoundUpward upward;
  ReadModel read(
      "variables x[1000] in [0, 999]; minimize x(1)^2; constraints x(1) = 1/3; x(2) = 2/3; "
      "for i = 3:1000; x(i) = 2*x(i - 1) - x(i - 2) + (x(i - 1) - (i - 1)/3)^2; end; end");
  std::vector<double> guess;
  for (int i = 1; i <= 1000; ++i) guess.push_back(i / 3.0);
  const std::optional<Box> box = Crossover(read.model, read.set, read.watchdog).near(guess, 0);
  ASSERT_TRUE(box);
  for (int i = 1; i <= 1000; ++i)
    ASSERT_TRUE((*box)[i - 1].lower() <= Rational(i) / 3 && Rational(i) / 3 <= (*box)[i - 1].upper());
  EXPECT_LT(widthOf(box->back()), 1e-6);
}

// The centre is singular for each sphere, and the Newton steps of the second model jam (Waechter and Biegler).
TEST(Barrier, FindsAProvedPointAtOnce) {
  const Result spheres = solveText(
      "variables x[30] in [-2, 2]; y[30] in [-2, 2]; minimize sum(i = 1:30, 3*x(i) + 4*y(i)); constraints "
      "for i = 1:30; x(i)^2 + y(i)^2 = 1; end; sum(i = 1:30, x(i)) <= 1; end",
      {}, 3);
  EXPECT_NEAR(spheres.upper_bound, -150, 1e-6);
  EXPECT_GE(spheres.upper_bound, -150);
  const Result jammed = solveText(
      "variables x[10] in [-9, 3]; y[10] in [0, +oo]; z[10] in [0, +oo]; minimize sum(i = 1:10, x(i)); constraints "
      "for i = 1:10; x(i)^2 - y(i) = 1; x(i) - z(i) = 0.5; end; sum(i = 1:10, x(i)*y(i)) <= 99; end",
      {}, 3);
  EXPECT_NEAR(jammed.upper_bound, 10, 1e-6);
  EXPECT_GE(jammed.upper_bound, 10);
}

TEST(Blocks, AreSearchedApartThroughEquations) {
  Settings settings;
  settings.options.statistics = true;
  const Result result = solveText(
      "variables x[40] in [-2, 2]; y[40] in [-2, 2]; minimize sum(i = 1:40, x(i)*y(i) + x(i) + y(i)); constraints "
      "for i = 1:40; x(i)^2 + y(i)^2 = 3; end; end",
      settings, 5000);
  EXPECT_EQ(result.status, Status::Optimal);  // each pair has ((x + y + 1)^2 - 4) / 2
  EXPECT_TRUE(result.lower_bound <= -80 && -80 <= result.upper_bound);
  EXPECT_EQ(result.x_box.lower.size(), 80);
}

TEST(Existence, ReportsAPointWithinItsDeclaredRanges) {
  const Result result = solveText(
      "variables a in [0, 2]; b in [0, 2]; z in [0, 0.3]; minimize a + b - z*a; "
      "constraints a*b = 1; a^2 + b = 3; end",
      {});
  ASSERT_EQ(result.x.size(), 3);
  EXPECT_EQ(result.x[2], 0.3);
}

}  // namespace
}  // namespace polybb::test
