// The algebra on formulas keeps values and domains, and a textbook's form costs what a clever one does.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "auto/solve_text.hpp"
#include "common/dice.hpp"
#include "expr/point_value.hpp"
#include "presolve/algebra/fractions.hpp"

namespace polybb::test {
namespace {

// Few different factors, so that many cancel, and many are zero or undefined at small integers.
std::string randomFraction(Dice& dice, int depth) {
  if (depth == 0 || dice.oneIn(5)) {
    return dice.pick({"x", "y", "x", "y", "(x + y)", "(2*x + 2*y)", "(x - y)", "(x - 1)", "(x + y + 5)", "3", "sqrt(x)",
                      "ln(y + 1)", "sin(x - y)", "(exp(x) - exp(y))", "(x^2 - y^2)", "(1 + 0*sqrt(y))"});
  }
  const std::string first = randomFraction(dice, depth - 1);
  if (dice.oneIn(8)) return fmt::format("({}^({}))", first, dice.pick({-2, -1, 2}));
  return fmt::format("({} {} {})", first, dice.pick({'+', '-', '*', '*', '/', '/'}), randomFraction(dice, depth - 1));
}

// Returns the number of points at which both are defined.
int compareAtHalves(const Formula& before, const Formula& after, const Box& box) {
  int defined = 0;
  for (Rational x = box[0].lower(); x <= box[0].upper(); x += Rational(1, 2)) {
    for (Rational y = box[1].lower(); y <= box[1].upper(); y += Rational(1, 2)) {
      const std::optional<Interval> first = valueAt(before.graph, before.root, {x, y});
      const std::optional<Interval> second = valueAt(after.graph, after.root, {x, y});
      EXPECT_EQ(first.has_value(), second.has_value()) << x << ", " << y;
      if (!first || !second) continue;
      EXPECT_FALSE(isEmpty(meet(*first, *second))) << x << ", " << y;
      ++defined;
    }
  }
  return defined;
}

TEST(Fractions, KeepValuesAndDomain) {
  const RoundUpward upward;
  std::array<int, 2> changed{};
  for (int seed = 0; seed < 1500 && !HasFailure(); ++seed) {
    Dice dice(seed);
    const std::string text =
        fmt::format("variables x in [-9, 9]; y in [-9, 9]; minimize x*y + {};", randomFraction(dice, 4));
    SCOPED_TRACE(text);
    const Model model = parseMinibex(text, "test");
    const Box box{between(dice.pick({-1.0, 0.0, 0.5}), 2), between(dice.pick({-1.0, 0.0, 0.5}), 1)};
    const std::array outcomes{collectFractions(model.guarded, box), groupVanishingFactors(model.guarded, box)};
    for (std::size_t k = 0; k < outcomes.size(); ++k) {
      if (outcomes[k] && compareAtHalves(model.guarded, *outcomes[k], box) > 0) ++changed[k];
    }
  }
  EXPECT_THAT(changed, testing::Each(testing::Gt(50)));
}

TEST(Algebra, FindsTheRootsOfSquaresAndOfNothingElse) {
  for (int seed = 0; seed < 200; ++seed) {
    Dice dice(seed);
    const std::string root = fmt::format("({}*x^2 + {}*x*y + {}*sin(y) + {})", dice.integer(1, 3), dice.integer(-2, 2),
                                         dice.integer(-2, 2), dice.integer(-2, 2));
    const std::string excess = dice.pick({"0", "0", "1e-30", "x", "x*y^2"});
    const Model model = parseMinibex(
        fmt::format("variables x; y; minimize x; constraints 3*{}^2 + {} <= 0; end", root, excess), "test");
    ASSERT_EQ(model.constraints.at(0).is_equation, excess == "0") << root << excess;
    if (excess != "0") continue;
    const Formula expected = parseMinibex("variables x; y; minimize " + root + ";", "test").guarded;
    const auto ratio_at = [&](const ExactPoint& point) {
      return midpoint(valueAt(model.guarded.graph, model.constraints[0].slack, point).value()) /
             midpoint(valueAt(expected.graph, expected.root, point).value());
    };
    EXPECT_NEAR(ratio_at({17, 1}) / ratio_at({-13, 2}), 1, 1e-12) << root;
  }
}

TEST(WrittenForms, ActivityCoefficientsCostWhatTheExcessEnergyDoes) {
  const std::string head =
      "constants t[4][4] = ((0, 1.2, 2.1, 0.4); (0.9, 0, 0.3, 1.7); (1.4, 2.2, 0, 0.8); (0.2, 1.1, 1.9, 0));"
      "g[4][4] = ((1, 0.7, 0.5, 0.9); (0.8, 1, 0.9, 0.6); (0.7, 0.5, 1, 0.8); (0.9, 0.7, 0.6, 1));"
      "variables x[4] in [1e-8, 1]; minimize sum(i=1:4, x(i)*(ln(x(i)) + i/9 + "
      "sum(k=1:4, t(k, i)*g(k, i)*x(k))/sum(k=1:4, g(k, i)*x(k))";
  const std::string rest =
      "+ sum(j=1:4, x(j)*g(i, j)/sum(k=1:4, g(k, j)*x(k))*"
      "(t(i, j) - sum(k=1:4, t(k, j)*g(k, j)*x(k))/sum(k=1:4, g(k, j)*x(k))))";
  const std::string tail = ")); constraints sum(i=1:4, x(i)) = 1; end";
  const Result compact = solveText(head + tail, {});
  const Result written = solveText(head + rest + tail, {});
  EXPECT_EQ(written.status, Status::Optimal);
  EXPECT_NEAR(written.upper_bound, compact.upper_bound, 1e-6);
  EXPECT_LE(written.subsets, 2 * compact.subsets);
}

TEST(WrittenForms, HaveTheirMinima) {
  for (const auto& [text, minimum] : std::initializer_list<std::pair<const char*, double>>{
           {"a in [0, 2]; b in [0, 2]; minimize (exp(-3*a) - exp(-3*b))/(a - b) + 20*(a + b);", -3},
           {"u in [0, 4]; v in [0, 4]; minimize -sin(u - 2)*sin(3*v - 3)/((u - 2)*(v - 1));", -3},
           {"u; minimize u^4 - 4*u^2; constraints u^4 - 4*u^2 <= -4; end", -4},
           {"x in [-2, 2]; minimize x; constraints ceil(x) >= 1; end", 0},
           {"x[3] in [0, 1]; minimize sum(i=1:3, i*x(i)^2); constraints sum(i=1:3, x(i)) = 1; "
            "sum(i=1:3, chi(x(i), 0, 1)) <= 2; end",
            2.0 / 3}}) {
    SCOPED_TRACE(text);
    const Result result = solveText(std::string("variables ") + text, {}, 20000);
    EXPECT_EQ(result.status, Status::Optimal);
    EXPECT_LE(result.lower_bound, minimum);
    EXPECT_NEAR(result.upper_bound, minimum, 1e-6);
  }
}

TEST(WrittenForms, AWellOfOneDistanceIsBoundedAsAUnit) {
  const char* text = "variables x[3] in [-4, 4]; minimize sum(i=1:3, x(i)^2)^-6 - 2*sum(i=1:3, x(i)^2)^-3 + x(1)/99;";
  EXPECT_GT(solveText(text, {}, 3).lower_bound, -1.2);
}

}  // namespace
}  // namespace polybb::test
