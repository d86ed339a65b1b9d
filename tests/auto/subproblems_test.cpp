// The restatements that bound a model by smaller ones, or rewrite it, against values in rationals and MPFR.
#include "structure/subproblems.hpp"
#include "common/rule_counts.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "cluster/run.hpp"
#include "common/dice.hpp"
#include "expr/point_value.hpp"
#include "io/read/minibex.hpp"
#include "presolve/reformulation.hpp"

namespace polybb::test {
namespace {

std::optional<Interval> valueOfFormula(const Formula& formula, const ExactPoint& x) {
  return valueAt(formula.graph, formula.root, x);
}

bool agree(const std::optional<Interval>& a, const std::optional<Interval>& b) {
  return a && b ? !isEmpty(meet(*a, *b)) : !a && !b;
}

ExactPoint anyPointOf(const FeasibleSet& set, Dice& dice, Watchdog& watchdog) {
  std::vector<double> guess;
  for (const Interval& side : set.box()) guess.push_back(dice.pointIn(side));
  return set.pointNear(guess, watchdog).value();
}

// The largest factor that keeps a value within a range that holds it; or nothing.
void limitScale(const Range& range, const Rational& value, std::optional<Rational>& factor) {
  const std::optional<Rational>& end = value > 0 ? range.upper : range.lower;
  if (value != 0 && end && (!factor || *end / value < *factor)) factor = *end / value;
}

TEST(Subproblems, EveryValueOfAScaleFreeModelIsTakenOnAFace) {
  const RoundUpward upward;
  Watchdog watchdog;
  int checked = 0;
  for (int seed = 0; seed < 400; ++seed) {
    Dice dice(seed);
    const auto part = [&] {
      return dice.pick({"x", "abs(y)", "(x - 2*z)", "sqrt(x^2 + y^2)", "max(x, y)", "x*z/(y + 3*z)", "z*sin(x/z)",
                        "(x + 1)", "y^2", "max(y, 1)", "x^0.5*z^0.5", "exp(x)"});
    };
    const std::string text = fmt::format(
        "variables x in [{}, 3]; y in [-2, {}]; z in [{}, 5]; minimize {}/{} + {}; constraints x - y {}; end",
        dice.pick({"0", "-1", "0.5"}), dice.pick({"0", "1"}), dice.pick({"0", "1"}), part(), part(),
        dice.pick({"0", "2", "atan(x/z)", "x/1000"}), dice.pick({">= 0", "<= 2", ">= 0.1", "= 1"}));
    const Model model = parseMinibex(text, "test");
    const FeasibleSet set(model.domain, watchdog);
    const std::vector<Model> faces = facesAcrossRays(model, set);
    ExactPoint x = anyPointOf(set, dice, watchdog);
    const auto value = valueOfFormula(model.guarded, x);
    if (faces.empty() || !value) continue;
    std::optional<Rational> factor;
    for (std::size_t j = 0; j < x.size(); ++j) limitScale(set.bounds()[j], x[j], factor);
    limitScale(model.domain.constraints[0].range, x[0] - x[1], factor);
    for (Rational& coordinate : x) coordinate *= factor.value();
    const auto holds = [&](const Model& face) {
      const FeasibleSet own(face.domain, watchdog);
      return !own.isEmpty() && own.contains(x) && agree(value, valueOfFormula(face.guarded, x));
    };
    ASSERT_TRUE(std::ranges::any_of(faces, holds)) << text;
    ++checked;
  }
  EXPECT_GT(checked, 40);
}

TEST(Subproblems, PricedBlocksLieBelowTheObjectiveAtAnyMultipliers) {
  const RoundUpward upward;
  Watchdog watchdog;
  for (int seed = 0; seed < 200; ++seed) {
    Dice dice(seed);
    const auto relation = [&] { return dice.pick({"= 1", "<= 1", ">= 1", "<= 2"}); };
    const Model model = parseMinibex(
        fmt::format("variables a in [0, 2]; b in [0, +oo]; c in [-1, 1]; d in [0, 3]; e in [0, 1]; f in [0, 1];"
                    "minimize 3 + a*sin(b) + exp(c*d) + e^2 - f + pi; constraints b + d <= 4; a + b {}; "
                    "0.3*a - c + e {}; b + 7*d + f {}; end",
                    relation(), relation(), relation()),
        "test");
    const FeasibleSet set(model.domain, watchdog);
    const Blocks blocks = findBlocksOfObjective(model, set);
    ASSERT_EQ(blocks.parts.size(), 3);
    std::vector<Rational> multipliers;
    for (std::size_t i = 0; i < set.rows().size(); ++i) multipliers.emplace_back(dice.pick({0.0, dice.real(-2, 2)}));
    const PricedBlocks priced = priceBlocks(blocks, model, set, multipliers);
    const ExactPoint x = anyPointOf(set, dice, watchdog);
    Interval total = enclose(priced.constant);
    for (std::size_t k = 0; k < blocks.parts.size(); ++k) {
      ExactPoint part;
      for (const std::uint32_t j : blocks.parts[k].variables) part.push_back(x[j]);
      ASSERT_TRUE(FeasibleSet(priced.models[k].domain, watchdog).contains(part)) << seed;
      total += valueOfFormula(priced.models[k].guarded, part).value();
    }
    ASSERT_LE(total.lower(), valueOfFormula(model.guarded, x).value().upper()) << seed;
  }
}

TEST(Subproblems, SideSearchesCloseWhatTheMainOneCannot) {
  // The second is a convex, homogeneous function of each pair, written so that its terms cancel.
  const std::vector<std::pair<const char*, ExactPoint>> models{
      {"variables x in [0, 9]; y in [0, 9]; z in [0, 9];"
       "minimize (x^2 + y^2 + z^2)/(x*y + y*z + z*x);",
       {1, 1, 1}},
      {"variables x[4] in [1, 9]; y[4] in [1, 9];"
       "minimize 1 + sum(i = 1:4, (x(i)^3 + y(i)^3)/(x(i)*y(i)) - x(i) - y(i));"
       "constraints sum(i = 1:4, x(i)) = 12; sum(i = 1:4, y(i)) = 12; end",
       ExactPoint(8, 3)}};
  for (const auto& [text, minimizer] : models) {
    Settings settings;
    settings.options.subset_limit = 30'000;
    settings.options.abs_gap = 1e-4;
    settings.options.statistics = true;
    settings.debug_solution = minimizer;
    const Result result = runAlone(parseMinibex(text, "test"), settings, std::chrono::steady_clock::now()).result;
    EXPECT_TRUE(result.status == Status::Optimal && result.lower_bound <= 1 && 1 <= result.upper_bound) << text;
    EXPECT_GT(successesOf(result.statistics.rules, "side search"), 0) << text;
  }
}

TEST(Rewriting, JoinedExponentialsAndCompletedSquaresKeepValuesAndDomain) {
  const RoundUpward upward;
  Watchdog watchdog;
  int squares = 0;
  for (int seed = 0; seed < 400; ++seed) {
    Dice dice(seed);
    const auto term = [&] { return dice.pick({"x*y", "sqrt(x)", "ln(y + 1)", "1/z", "x^2", "0*ln(z)"}); };
    const auto power = [&] {
      return fmt::format(fmt::runtime(dice.pick({"exp({})", "0.8^({})", "3*2^({})", "0^({})"})), term());
    };
    const std::string shared = fmt::format("{} - 3*{}", term(), term());
    const std::string text = fmt::format(
        "variables x; y; z; minimize (4 + 1.1*({0}) + {1}*z + 2.2*y)*(7 + {0} + z + 2*y) - {2}*({0} + z + 2*y) + "
        "{3}*{4};",
        shared, dice.pick({"1.1", "1.100000000001", "1.2"}), dice.pick({"0", "5"}), power(), power());
    const Model model = parseMinibex(text, "test");
    const Formula& written = model.guarded;
    Passes passes;
    const Formula rewritten = reformulate(model, Box(3, between(-2, 2)), passes, watchdog);
    for (int count = 0; count < 5; ++count) {
      ExactPoint x;
      for (int j = 0; j < 3; ++j) x.emplace_back(dice.pick({0.0, -1.0, dice.real(0.1, 2), dice.real(0.1, 2)}));
      ASSERT_TRUE(agree(valueOfFormula(written, x), valueOfFormula(rewritten, x))) << text;
    }
    const auto is_square_of_sum = [&](NodeId id) {
      const Graph::Node node = rewritten.graph[id];
      return node.op == Op::IntegerPower && rewritten.graph[node.a].op == Op::Sum;
    };
    squares += std::ranges::any_of(rewritten.graph.cone(rewritten.root), is_square_of_sum) ? 1 : 0;
  }
  EXPECT_GT(squares, 100);
}

}  // namespace
}  // namespace polybb::test
