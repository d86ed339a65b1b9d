#include <fmt/format.h>
#include <gmock/gmock.h>

#include <set>
#include "auto/solve_text.hpp"
#include "checkpoint/fingerprint.hpp"
#include "common/dice.hpp"
#include "common/rule_counts.hpp"
#include "geometry/feasible_set.hpp"
#include "io/write/model_text.hpp"
#include "polybb/error.hpp"
#include "presolve/tails/dominated_sides.hpp"
#include "presolve/whole_values.hpp"

namespace polybb::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

void expectWholeOptimum(const std::string& text, double optimum, const std::vector<double>& x = {},
                        const Adjustments& adjustments = {}) {
  SCOPED_TRACE(text);
  const Result result = solveText(text, {}, 100'000, adjustments);
  EXPECT_EQ(result.status, Status::Optimal);
  EXPECT_LE(result.lower_bound, optimum);
  EXPECT_GE(result.upper_bound, optimum);
  if (!x.empty()) {
    EXPECT_EQ(result.x, x);
  }
}

TEST(Integers, AreDeclaredInThreeWaysAndTheirWordsStayNames) {
  expectWholeOptimum("variables INTEGER a in [0.5, 3], b in [-2.5, -0.2]; minimize a - b;", 2, {1, -1});
  expectWholeOptimum("variables binary b[2]; x in [0.5, 1]; minimize b(1) - b(2) + x;", -0.5, {0, 1, 0.5});
  expectWholeOptimum("variables binary b in [0.5, 7]; minimize b;", 1, {1});
  expectWholeOptimum("variables v[2] in [0.5, 3]; minimize v(1) + v(2); constraints integer(v(2)); end", 1.5, {0.5, 1});
  expectWholeOptimum("variables x in [0.3, 3]; minimize x; constraints integer(2*x); end", 0.5, {0.5, 1});
  expectWholeOptimum("variables integer in [0.5, 3]; binary in [0.5, 3]; minimize integer + binary;", 1, {0.5, 0.5});
  expectWholeOptimum("variables integer binary in [0.5, 3]; minimize binary;", 1, {1});
  expectWholeOptimum("variables integer n in [-pi, sqrt(8)]; minimize -n^2;", -9, {-3});
}

TEST(Integers, AsExponentsAllowAnyBase) {
  expectWholeOptimum("variables integer n in [-3, 2]; minimize (n + 1)^(n + 1);", -1, {-2});
  expectWholeOptimum("variables integer n in [0, 1]; minimize 0^(n - 1);", 1, {1});
  expectWholeOptimum("variables n in [-3, 2]; minimize n^n; constraints integer(n); end", -1, {-1});
  std::string roots;
  for (int k = 2; k < 22; ++k) roots += fmt::format(" + 0*sqrt(floor(y) + {})", k);
  expectWholeOptimum(
      "variables integer n in [1, 3]; x in [-2, -1]; y in [0.25, 0.5]; minimize chi(y, 0, x^n" + roots + ");", -8);
  expectWholeOptimum("variables x in [-2, 1]; integer n in [1, 4]; minimize x^n;", -8, {-2, 3});
  expectWholeOptimum("variables integer n in [-3, -1]; minimize n^n;", -1, {-1});
  expectWholeOptimum("variables integer n in [-1, 2]; minimize -0^n;", -1, {0});
  expectWholeOptimum("variables integer n in [0, 5]; minimize (-1)^(n + 1)*n;", -4, {4});
  expectWholeOptimum("variables x in [-2, 1]; integer n in [2, 3]; minimize x^(n/2);", 0);
}

TEST(Integers, MeetPolesAndJumpsExactly) {
  expectWholeOptimum(
      "variables integer a in [-3, 0], b in [0, 3]; x in [0, 1]; minimize (1 + b - a)*((exp(a) - exp(b))/(exp(a - b) - "
      "1)) + x;",
      2, {-1, 0, 0});
  expectWholeOptimum(
      "variables x in [0, 1]; y in [0, 0.7]; z in [0, 1]; minimize x*z + y^3; "
      "constraints x + y + z = 2; chi(x, 0, 1) + chi(y, 0, 1) + chi(z, 0, 1) <= 2; end",
      1, {1, 0, 1});
  expectWholeOptimum("variables integer n in [0, 6]; minimize -1/(0.1*n - 0.3)^2 + n/100;", -99.98, {2});
  expectWholeOptimum("variables integer n in [0, 6]; x in [0, 1]; minimize x - 1/(0.1*n - 0.3);", -10, {4, 0});
  expectWholeOptimum("variables integer n in [21, 30]; minimize n/64 - floor(0.1*n);", 30.0 / 64 - 3, {30});
}

TEST(Integers, AreLeftWholeByTheOptions) {
  const std::string text = "variables integer n in [0, +oo]; minimize -n; constraints 2*n <= 7; end";
  expectWholeOptimum(text, -3, {3}, {.relax = Rational(1, 2), .default_bound = 0});
  expectWholeOptimum(text, -4, {4}, {.relax = 1, .default_bound = 0});
  expectWholeOptimum("variables integer n; minimize n;", -2, {-2}, {.relax = 0, .default_bound = Rational(5, 2)});
  expectWholeOptimum("variables x in [1.2, 2]; integer t; minimize t; constraints t >= x^2; end", 2);
}

TEST(Integers, WithoutAValueOrBeyondTheDoublesAreExplained) {
  const Result empty = solveText("variables integer n in [0.2, 0.8]; minimize n;", {});
  EXPECT_EQ(empty.status, Status::Infeasible);
  EXPECT_THAT(empty.notes, Contains(HasSubstr("range of n holds no whole number")));
  const Result odd = solveText("variables integer a, b; minimize a; constraints 2*a + 4*b = 7; end", {});
  EXPECT_EQ(odd.status, Status::Infeasible);
  expectWholeOptimum("variables integer n in [-1e30, 1e30]; minimize (n - 2.25)^2;", 0.0625, {2});
  const Result far = solveText("variables integer n in [0, 1e17]; minimize (n - (2^54 + 1))^2;", {});
  EXPECT_EQ(far.status, Status::Stalled);
  EXPECT_LE(far.lower_bound, 0);
  EXPECT_THAT(far.notes, Contains(HasSubstr("the integer n")));
}

TEST(Integers, FallWithoutLimitOnlyOnWholePoints) {
  // The rows leave n >= 1/2, and so the pole at 3/4, but not to whole points.
  EXPECT_NE(solveText("variables integer n; x; y; minimize ln(n - 0.75) + n + y^2*(1 + sin(y)) - y*sqrt(1 + sin(y)); "
                      "constraints n + x >= 1; n - x >= 0; end",
                      {})
                .status,
            Status::Unbounded);
  const Result ray = solveText("variables integer a, b; minimize a; constraints 2*a = 3*b; end", {});
  EXPECT_EQ(ray.status, Status::Unbounded);
  EXPECT_THAT(ray.notes, Contains(HasSubstr("a - 3*t, b - 2*t")));
  EXPECT_NE(solveText("variables integer n; x; minimize x; constraints (n - 0.5)^2 <= 0.1; end", {}).status,
            Status::Unbounded);
  // The continuous model falls without limit at the pole.
  expectWholeOptimum("variables integer n in [0, 5]; minimize 1/(n - 2.5);", -2, {2});
}

// Nothing bounds the distance d from above, and it costs nothing.
TEST(Integers, NeedNoBoundsOnWhatOnlyRowsPushUp) {
  expectWholeOptimum(
      "variables binary b; x in [0, 4]; y in [1, 3]; d; e; t; minimize t; constraints t = e + b; d >= x - y; d >= y - "
      "x;"
      "e >= 3*x - y; e >= y - x; x + 4*b >= 2; x*y >= 2; end",
      2);
  const RoundUpward upward;
  Watchdog watchdog;
  const Model model = parseMinibex(
      "variables x in [0, 4]; d; integer n; s; u; minimize n + s^2; constraints d >= x; 2*n >= x + 1; s >= x; u <= -x; "
      "end",
      "test");
  const FeasibleSet set(model.domain, watchdog);
  const Box box = withoutDominatedSides(model, set, false, watchdog);
  EXPECT_EQ(box[1].upper(), 4);
  EXPECT_EQ(box[2].upper(), 3);
  EXPECT_EQ(box[3].upper(), kInfinity);
  EXPECT_EQ(box[4].lower(), -4);
  const Box with_ties = withoutDominatedSides(model, set, true, watchdog);
  EXPECT_EQ(with_ties[1].upper(), kInfinity);
  EXPECT_EQ(with_ties[2].upper(), 3);
}

TEST(Integers, AreRefusedByThePapersMethods) {
  Settings settings;
  settings.options.method = Method::Pbb;
  EXPECT_THAT([&] { solveText("variables binary b; minimize b;", settings); },
              testing::ThrowsMessage<InputError>(HasSubstr("'b' is an integer")));
}

TEST(Integers, KeepEveryOptimalAssignmentApart) {
  Settings settings;
  settings.options.all_minimizers = true;
  const Result result = solveText(
      "variables binary b[4]; x in [0, 9]; minimize (x - 1)^2 + sum(i=1:4, b(i)); constraints sum(i=1:4, b(i)) >= 1.5; "
      "end",
      settings);
  std::set<std::vector<double>> assignments;
  for (const BoundingBox& box : result.minimizers) {
    EXPECT_TRUE(std::equal(box.lower.begin(), box.lower.end() - 1, box.upper.begin()));
    assignments.emplace(box.lower.begin(), box.lower.end() - 1);
  }
  EXPECT_EQ(assignments.size(), 6);
}

TEST(Integers, AreWrittenAndToldApartInCheckpoints) {
  const auto fingerprint = [](const std::string& text) { return fingerprintOf(parseMinibex(text, "test")); };
  const std::string real = "variables v[2] in [0, 3]; n in [0, 3]; minimize v(1)^n - v(2); constraints ";
  std::set<std::uint64_t> seen;
  for (const char* rest : {"end", "integer(v(1)); end", "integer(v(2)); end", "integer(v); integer(n); end"}) {
    EXPECT_TRUE(seen.insert(fingerprint(real + rest)).second) << rest;
    EXPECT_EQ(fingerprint(modelText(readMinibex(real + rest, "test"), {})), fingerprint(real + rest)) << rest;
  }
}

TEST(Integers, AWholeObjectiveClosesAtItsNextValue) {
  const RoundUpward upward;
  const auto lattice = [](const std::string& objective) {
    return latticeOfObjective(parseMinibex("variables x; integer a, b; minimize " + objective + ";", "test"));
  };
  EXPECT_EQ(lattice("0.25 + 1.5*a*b + 6*floor(x)").value().leastValueFrom(0.26), 1.75);
  EXPECT_EQ(lattice("(a/2 + 1)^2").value().leastValueFrom(-0.3), -0.25);
  for (const char* objective : {"a + x", "a/b", "a + sqrt(2)*b", "(a/2 + 1)^-1"})
    EXPECT_FALSE(lattice(objective)) << objective;
}

// Three integers and two continuous variables, at the points of a grid.
TEST(Integers, PresolveKeepsExactlyTheWholePoints) {
  const RoundUpward upward;
  Watchdog watchdog;
  FeasibleSet::Rewritings all;
  for (int seed = 0; seed < 400; ++seed) {
    Dice dice(seed);
    std::string text =
        "variables binary a, b; integer n in [-1, 2]; x in [0, 2]; y in [-1, 1]; minimize x; constraints ";
    for (int rows = dice.integer(1, 4); rows > 0; --rows) {
      for (const char* name : {"a", "b", "n", "x", "y"})
        text += fmt::format("{}*{} + ", dice.pick({0, 0, 0, 0, 1, -1, 2, -3, 10, -10}), name);
      text += fmt::format("0 {} {}/2; ", dice.pick({"<=", "<=", ">=", ">=", "="}), dice.integer(-4, 6));
    }
    const Domain domain = parseMinibex(text + "end", "test").domain;
    const FeasibleSet set(domain, watchdog);
    all.probed_bounds += set.rewritings().probed_bounds;
    all.tightened_coefficients += set.rewritings().tightened_coefficients;
    for (int k = 0; k < 16 * 25; ++k) {
      const ExactPoint point{k % 2, k / 2 % 2, k / 4 % 4 - 1, Rational(k / 16 % 5) / 2, Rational(k / 80) / 2 - 1};
      const bool is_in_box = std::ranges::equal(
          set.box(), point, [](const Interval& side, const Rational& x) { return contains(side, x.get_d()); });
      ASSERT_EQ(!set.isEmpty() && set.contains(point) && is_in_box, domain.plainlyHolds(point)) << text << k;
      ASSERT_TRUE(set.isEmpty() || !set.contains(point) || is_in_box) << text << k;
    }
  }
  EXPECT_GT(all.probed_bounds, 100);
  EXPECT_GT(all.tightened_coefficients, 50);
}

// Each pair gains 1 at its middle, and the last pair a little more. Three components would do better.
TEST(Integers, ALimitOnAMixtureIsSettledFaceByFace) {
  const std::string cost =
      "minimize -4*sum(i=1:11, sum(j=i+1:12, x(i)*x(j))) - x(11)*x(12)*(x(11) + x(12)); constraints sum(i=1:12, x(i)) "
      "= 1;";
  for (const std::string& text :
       {"variables x[12] in [0, 1]; binary b[12];" + cost + "x <= 9*b; sum(i=1:12, b(i)) <= 2; end",
        "variables x[12] in [0, 1];" + cost + "sum(i=1:12, chi(x(i), 0, 1)) <= 2; end"}) {
    Settings settings;
    settings.options.statistics = true;
    const Result result = solveText(text, settings);
    EXPECT_EQ(result.subsets, 1);
    EXPECT_EQ(result.status, Status::Optimal);
    EXPECT_LE(result.lower_bound, -1.25);
    EXPECT_GE(result.upper_bound, -1.25);
    EXPECT_GT(successesOf(result.statistics.rules, "faces of a limited mixture"), 0);
  }
}

}  // namespace
}  // namespace polybb::test
