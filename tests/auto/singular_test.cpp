// Poles, 0 / 0, overflow, edges and jumps: each kind has its right value, and its rules hold for random models.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "auto/solve_text.hpp"
#include "common/random_expression.hpp"
#include "expr/singular/log_ranges.hpp"
#include "methods/advice/divergence.hpp"
#include "structure/objective/exact_limits.hpp"

namespace polybb::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

void expectMinima(std::initializer_list<std::pair<const char*, double>> models) {
  for (const auto& [text, minimum] : models) {
    const Result result = solveText(std::string("variables ") + text, {}, 20000);
    EXPECT_EQ(result.status, Status::Optimal) << text;
    const double slack = 1e-14 * (1 + std::abs(minimum));
    EXPECT_TRUE(result.lower_bound < minimum + slack && minimum - slack < result.upper_bound) << text;
  }
}

TEST(Singular, PolesThatOppose) {
  expectMinima({{"r in [0, 2]; minimize r^-8 - 2*r^-4;", -1},
                {"x in [0, 5]; minimize 2/x + ln(x);", 1 + std::log(2.0)},
                {"x in [0, 1]; y in [0, 1]; minimize 1/sqrt(x + y) + ln(x + y);", 2 + std::log(0.25)},
                {"x in [0, 1]; minimize x^(1/3)*ln(x);", -3 / std::exp(1.0)}});
}

TEST(Singular, ZeroOverZero) {
  expectMinima({{"x in [-3, 3]; minimize -sin(x)/x;", -1},
                {"x in [-2, 1]; minimize (cos(x) - 1)/x^2;", -0.5},
                {"x in [0, 1]; minimize (exp(x) - 1)/x;", 1},
                {"x in [0.5, 1]; minimize ln(x)/(x - 1);", 1},
                {"a in [0, 2]; b in [0, 2]; minimize -a*b/(a + b);", -1},
                {"a in [0, 1]; b in [0, 1]; minimize a*ln(a/(a + b)) + b*ln(b/(a + b));", 2 * std::log(0.5)},
                {"x in [-1, 1]; y in [1, 2]; minimize y*(x/x);", 1}});
}

TEST(Singular, PolesOnTheBoundary) {
  expectMinima({{"x in [0.3, 1]; minimize 1/(x - 0.3);", 1 / 0.7},
                {"x in [0, 1]; y in [0, 1]; z in [0, 1]; minimize 1/(0.7 - x - y) - 4*x - y; "
                 "constraints x + y + z = 0.7; end",
                 1.2}});
}

TEST(Singular, Overflow) {
  expectMinima(
      {{"x in [-900, 900]; minimize 1 - exp(x)/(1 + exp(x));", 0},
       {"x in [1000, 1001]; minimize ln(exp(x) + exp(2000 - x));", 1000 + std::log(2.0)},
       {"a in [-1, 1]; b in [-800, 800]; minimize (a*exp(b) - 1)^2 + (a*exp(2*b) - 2)^2 + (a*exp(3*b) - 4)^2;", 0}});
}

TEST(Singular, EdgesOfTheDomain) {
  expectMinima({{"x in [-2, 2]; y in [-2, 2]; minimize 3*x + 4*y + sqrt(1 - x^2 - y^2);", -5},
                {"x in [0, 1]; y in [1, 2]; minimize acos(y)^0.7 + x;", 0},
                {"x in [0, 1]; minimize x + sqrt(-(3*x - 1)^2);", 1.0 / 3}});
}

TEST(Singular, Jumps) {
  expectMinima(
      {{"x in [0.3, 1]; minimize floor(10*x);", 3},
       {"x in [0, 5]; minimize floor(x) - x;", -1},
       {"x in [0, 1]; minimize abs(sign(x - 0.1)) + x;", 0.1},
       {"x in [0, 1]; minimize -chi(x - 0.1, 0, 1) - chi(0.1 - x, 0, 1);", -1},
       {"x in [0, 1]; y in [0, 1]; minimize -chi(x + y - 0.3, 0, 1); constraints x + y <= 0.3; end", 0},
       {"x in [0, 6]; y in [0, 6]; minimize chi(x, 0, 9 + x) + chi(y, 0, 1 + 3*y); constraints x + y = 5; end", 14},
       {"x in [-2, -1]; y in [-1, 1]; minimize atan2(y, x);", -std::acos(-1.0)}});
}

TEST(Singular, SeparateMinimizersGetSeparateSmallBoxes) {
  Settings settings;
  settings.options.all_minimizers = true;
  const Result result =
      solveText("variables x in [-5, 5]; y in [-4, 4]; minimize (x^2 - 4)^2 + (y^3 - y)^2;", settings);
  ASSERT_EQ(result.minimizers.size(), 6);
  for (const ExactPoint& point : {ExactPoint{-2, -1}, {-2, 0}, {-2, 1}, {2, -1}, {2, 0}, {2, 1}}) {
    EXPECT_THAT(result.minimizers, Contains(testing::Truly([&](const BoundingBox& box) {
                  return holdsPoint(box, point) && box.upper[0] - box.lower[0] + box.upper[1] - box.lower[1] < 0.02;
                })));
  }
  const Result circle = solveText("variables x in [-2, 2]; y in [-2, 2]; minimize (x^2 + y^2 - 1)^2;", settings);
  EXPECT_EQ(circle.status, Status::Optimal);
  const ExactPoint on_circle{Rational(3, 5), Rational(-4, 5)};
  EXPECT_THAT(circle.minimizers, Contains(testing::Truly([&](const auto& box) { return holdsPoint(box, on_circle); })));
}

TEST(Singular, AdviceNamesTheTermAndItsVariables) {
  EXPECT_THAT(solveText("variables rate in [1, 2]; minimize tan(rate);", {}).notes,
              Contains(HasSubstr(
                  "no minimum, since the objective falls without limit as cos(rate) goes to 0, at rate = 1.571")));
  EXPECT_THAT(solveText("variables w in [0, 1]; minimize atan(ln(w));", {}).notes,
              Contains(testing::ContainsRegex(R"(ln\(w\) \(test:1:[0-9]+\) has a pole or no limit, at w = 0)")));
  EXPECT_THAT(solveText("variables u in [0, 9]; v in [0, 9]; minimize u/99 + sin(u*v^2)*cos(9*u - v);", {}, 3).notes,
              Contains(HasSubstr("the term in sin(")));
}

// The oracle follows the segment to where the part vanishes, and must see the objective fall all the way.
TEST(Divergence, IsProvedOnlyWhereTheObjectiveFalls) {
  const RoundUpward upward;
  Watchdog watchdog;
  int proved = 0;
  for (int seed = 0; seed < 150; ++seed) {
    Dice dice(seed);
    const int power = dice.integer(-2, 2);
    const int log_power = dice.integer(0, 2);
    const int factor = dice.integer(-1, 1);
    const int rival = dice.integer(-1, 1);
    const bool has_both_sides = log_power == 0 && dice.oneIn(2);
    const std::string text =
        fmt::format("variables x in [{}, 1]; minimize {}*(x - 0.3)^({}){} + {}/(x - 0.3);", has_both_sides ? 0 : 0.3,
                    factor, power, log_power == 0 ? "" : fmt::format("*ln(x - 0.3)^{}", log_power), rival);
    const Model model = readMinibex(text, "test").finish().model;
    const FeasibleSet set(model.domain, watchdog);
    if (!proveDivergence(model.guarded, set, {between(0.2999, 0.3001)}, watchdog)) continue;
    ++proved;
    const auto value_at = [&](const Precise& u) {
      const Precise logarithms = log_power == 0 ? Precise(1) : u.apply(Op::Log).apply(Op::IntegerPower, log_power);
      return Precise(factor) * u.apply(Op::IntegerPower, power) * logarithms + Precise(rival) / u;
    };
    EXPECT_TRUE(value_at(1e-300) <= -600 || (has_both_sides && value_at(-1e-300) <= -600)) << text;
  }
  EXPECT_GT(proved, 40);
}

TEST(LogRanges, HoldTheValueFarBeyondTheDoubles) {
  const RoundUpward upward;
  int narrowed = 0;
  for (int seed = 0; seed < 4000; ++seed) {
    Dice dice(seed);
    Graph graph;
    Box ranges;
    std::vector<std::pair<NodeId, Precise>> nodes;
    for (std::uint32_t i = 0; i < 2; ++i) {
      const Interval side = ranges.emplace_back(dice.pick({0.0, 710.0, -760.0, 5000.0}) + dice.interval());
      const Op op = dice.pick({Op::Exp, Op::Exp, Op::Sinh, Op::Cosh, Op::Abs});
      nodes.emplace_back(graph.unary(op, graph.variable(i)), Precise(dice.pointIn(side)).apply(op));
    }
    for (int count = dice.integer(1, 4); count > 0; --count) {
      const auto [a, first] = nodes.back();
      const auto [b, second] = nodes[dice.integer(0, static_cast<int>(nodes.size()) - 2)];
      const Op op = dice.pick({Op::Sum, Op::Sum, Op::Product, Op::Quotient, Op::Log, Op::Sqrt});
      if (op == Op::Sum) {  // the oracle would lose a difference of equal terms
        nodes.emplace_back(graph.sum({1, {{a, 3}, {b, 7}}}), first * 3 + second * 7 + 1);
      } else {
        nodes.emplace_back(isBinary(op) ? graph.binary(op, a, b) : graph.unary(op, a), first.apply(op, second));
      }
    }
    if (!nodes.back().second.isDefined()) continue;
    const Tape tape = compile({graph, nodes.back().first}, 2);
    ranges.resize(tape.steps.size());
    const Interval natural = tape.fill(ranges);
    ASSERT_TRUE(LogRanges().refine(tape, ranges)) << seed;
    ASSERT_TRUE(nodes.back().second.isIn(ranges.back(), 1e-25)) << seed;
    narrowed += isBounded(ranges.back()) && !isBounded(natural) ? 1 : 0;
  }
  EXPECT_GT(narrowed, 200);
}

// The form is zero at a planted vertex, and has one sign on the set, by a positive combination of the rows.
TEST(ExactLimits, EndAtThePoleAndHoldTheWholeSet) {
  const RoundUpward upward;
  Watchdog watchdog;
  for (int seed = 0; seed < 200; ++seed) {
    Dice dice(seed);
    const Rational corner(dice.integer(1, 9), 11);
    const int first = dice.integer(1, 5);
    const int second = dice.integer(1, 5);
    const std::string u = fmt::format("(x + y - {})", corner.get_str());
    const std::string text = fmt::format(
        "variables x in [-9, 9]; y in [-9, 9]; minimize 1/({0}*{2} + {1}*(x - y)/3); "
        "constraints {2} in [0, 1]; x - y in [0, 3]; end",
        first, second, u);
    const Model model = readMinibex(text, "test").finish().model;
    const auto limits = findExactLimits(model.guarded, FeasibleSet(model.domain, watchdog), watchdog);
    ASSERT_EQ(limits.size(), 1) << text;
    EXPECT_TRUE(limits.begin()->second.lower() == 0 && limits.begin()->second.upper() == first + second) << text;
  }
}

}  // namespace
}  // namespace polybb::test
