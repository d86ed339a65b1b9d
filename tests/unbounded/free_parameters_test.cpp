// Fits, lifted programs and symmetries, against exact values of the models as they are written.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "auto/solve_text.hpp"
#include "common/dice.hpp"
#include "common/rule_counts.hpp"
#include "expr/point_value.hpp"
#include "methods/tails/fits/distance.hpp"
#include "methods/tails/fits/series.hpp"
#include "methods/tails/tail_rules.hpp"
#include "unbounded/open_problem.hpp"

namespace polybb::test {
namespace {

Rational randomNumber(Dice& dice, int most_exponent) {
  const Rational size = std::ldexp(dice.integer(1, 7), dice.integer(-most_exponent, most_exponent));
  return dice.oneIn(8) ? Rational(0) : dice.oneIn(2) ? size : Rational(-size);
}

// With an incumbent no better than the point, `narrow` must keep it. Returns the counts of the rules.
std::vector<RuleStatistics> expectToKeep(const std::string& text, const ExactPoint& point, double excess,
                                         const std::function<bool(TailRules&, Tail&, Frontier&)>& narrow) {
  SCOPED_TRACE(fmt::format("{} at {}, {}, {}", text, point[0].get_str(), point[1].get_str(), point[2].get_str()));
  const RoundUpward upward;
  const Model model = parseMinibex(text, "test");
  const std::optional<Interval> value = valueAt(model.guarded.graph, model.guarded.root, point);
  if (!value || !(magnitude(*value) < 1e100) || !model.domain.plainlyHolds(point)) return {};
  Watchdog watchdog;
  const FeasibleSet set(model.domain, watchdog);
  Settings settings;
  settings.options.statistics = true;
  settings.options.subset_limit = 150;
  Frontier frontier(model, Gap());
  frontier.adopt({value->upper() + excess, {}});
  TailRules rules({model, set, settings, watchdog});
  Tail tail{set.box()};
  const bool has_points = narrow(rules, tail, frontier);
  if (frontier.upperBound() >= value->upper()) {
    EXPECT_TRUE(has_points && DebugSolution(point, *value).liesIn(tail.box));
  }
  EXPECT_LE(std::min(has_points ? tail.lower : kInfinity, frontier.upperBound()), value->upper());
  return rules.counts();
}

// The data lie close to the curve of the point, which may be far out or nearly degenerate.
TEST(OpenFits, KeepThePointThatMadeTheData) {
  std::vector<RuleStatistics> counts;
  for (std::uint64_t seed = 0; seed < problemCount(300) && !HasFailure(); ++seed) {
    Dice dice(seed);
    const std::string curve = dice.pick(
        {"a*exp(k*T) + b", "a*T/(k + T) + b*T", "a*T^k + b", "a/(k + T)^2 + b", "a*(1 - exp(-k*T)) + b*T",
         "a*sqrt(T + k) + b", "a*ln(1 + k*T) + b*T", "a*exp(k*T) + b*T*exp(k*T) - k", "a*sin(k*T) + b*cos(k*T)",
         "a/(1 + exp(k*(T - b)))", "a*atan(k*T) + b", "a*exp(k*T) + b*(1 - exp(k*T))", "a*exp(-k^2*T) + b*T^2/3.3"});
    const ExactPoint point{randomNumber(dice, 12), randomNumber(dice, 4), randomNumber(dice, dice.pick({2, 10}))};
    std::string text = "variables a; b; k; minimize 1";
    for (int t = 1; t <= 6; ++t) {
      std::string term = curve;
      for (std::size_t at = 0; (at = term.find('T')) != std::string::npos;) term.replace(at, 1, std::to_string(t));
      const Formula alone = parseMinibex("variables a; b; k; minimize " + term + ";", "test").guarded;
      const Interval value = valueAt(alone.graph, alone.root, point).value_or(Interval());
      text += fmt::format(" + {}*({} - ({}))^2", t, term,
                          (magnitude(value) < 1e30 ? value.lower() : 0) + dice.real(-0.01, 0.01));
    }
    addUp(counts, expectToKeep(text + ";", point, 0, [](TailRules& rules, Tail& tail, Frontier& frontier) {
            return rules.tightenFit(tail, true, frontier);
          }));
  }
  EXPECT_GT(successesOf(counts, "a fit in a tail"), 100);
}

TEST(OpenFits, TaylorTermsEncloseTheFunction) {
  const RoundUpward upward;
  for (int seed = 0; seed < 400; ++seed) {
    Dice dice(seed);
    const char* text = dice.pick({"exp(2*x)/(x + 3)", "sqrt(x + 1)*ln(x + 2)", "sin(x^2)*cos(3*x)",
                                  "(x + 1)^(-2.5) + x^5", "3^x*(x + 2)^x", "1/(1 + exp(-x))^3", "abs(x)*x"});
    const Formula f = parseMinibex(fmt::format("variables x; minimize {};", text), "test").guarded;
    const double centre = dice.oneIn(2) ? 0 : dice.real(-1, 1);
    const double x = centre + std::ldexp(dice.real(-1, 1), dice.integer(-6, 0));
    const auto series_on = [&](const Interval& range) {
      return seriesOf<Interval>(f.graph, {&f.root, 1}, {{range, 1.0, 0.0, 0.0, 0.0, 0.0}}, 6)[0];
    };
    const Series<Interval> terms = series_on(centre);
    const Series<Interval> rests = series_on(join(centre, x));
    const Series<Rational> exact = seriesOf<Rational>(f.graph, {&f.root, 1}, {{centre, 1, 0, 0, 0, 0}}, 6)[0];
    for (std::size_t k = 0; k < std::min(exact.size(), terms.size()); ++k)
      EXPECT_FALSE(isEmpty(meet(terms[k], enclose(exact[k])))) << text;
    Interval total = rests.back();
    for (std::size_t k = rests.size() - 1; k-- > 0;) total = total * (Interval(x) - centre) + terms.at(k);
    if (const auto value = valueAt(f.graph, f.root, {x})) {
      EXPECT_FALSE(isEmpty(meet(total, *value))) << text << " at " << x;
    }
  }
}

TEST(OpenFits, DistancesHoldAtEveryPointNearTheBest) {
  const RoundUpward upward;
  int solved = 0;
  for (int seed = 0; seed < 2000; ++seed) {
    Dice dice(seed);
    std::vector<TaylorVector> vectors(dice.integer(2, 4));
    for (TaylorVector& vector : vectors) {
      vector.assign(dice.integer(1, 3), Box(5));
      for (Box& term : vector) std::ranges::generate(term, [&] { return Interval(dice.integer(-5, 5)); });
    }
    const Interval range = std::ldexp(1.0, dice.integer(-8, 0)) * between(dice.pick({-1.0, 0.0}), 1);
    const std::optional<SpanDistance> first = distanceFromSpan(vectors, range, 0);
    if (!first) continue;
    ++solved;
    const Rational d = dice.pointIn(range);
    std::vector<Rational> numbers;
    for (const double best : first->best)
      numbers.emplace_back(best + std::ldexp(dice.real(-1, 1), dice.integer(-9, 2)));
    numbers.emplace_back(1);
    Rational value;
    for (std::size_t i = 0; i < 5; ++i) {
      Rational entry;
      for (std::size_t j = 0; j < vectors.size(); ++j) {
        Rational power = numbers[j];
        for (const Box& term : vectors[j]) entry += term[i].lower() * std::exchange(power, power * d);
      }
      value += entry * entry;
    }
    const SpanDistance distance = distanceFromSpan(vectors, range, enclose(value).upper()).value();
    ASSERT_LE(distance.lower, value) << seed;
    for (std::size_t j = 0; j < distance.ranges.size(); ++j)
      ASSERT_TRUE(contains(distance.ranges[j], numbers[j].get_d())) << seed;
  }
  EXPECT_GT(solved, 800);
}

// Each constraint is made to hold at the point, narrowly or exactly.
TEST(LiftedPrograms, KeepEveryFeasiblePointThatIsNotAboveTheIncumbent) {
  std::vector<RuleStatistics> counts;
  for (std::uint64_t seed = 0; seed < problemCount(6000) && !HasFailure(); ++seed) {
    Dice dice(seed);
    const ExactPoint point{randomNumber(dice, 6), randomNumber(dice, 2), randomNumber(dice, 2)};
    const auto random_sum = [&] {
      std::string sum = "0";
      for (int count = dice.integer(1, 3); count > 0; --count) {
        sum +=
            fmt::format(" + ({})*{}", dice.pick({-2, -1, 1, 1, 3}),
                        dice.pick({"x", "y", "z", "x*y", "x^2*y", "y*z", "x/z", "x^2", "(y - z)^2", "y^3", "sqrt(x)*z",
                                   "x*exp(y)", "x*exp(2*y - z)", "1/y", "ln(x)", "ln(exp(y) + exp(z))", "abs(z)*y"}));
      }
      return sum;
    };
    const std::string head =
        fmt::format("variables x{}; y{}; z{}; minimize ", dice.pick({"", " in [0, +oo]"}),
                    dice.pick({"", " in [0, +oo]", " in [-9, 30]"}), dice.pick({"", " in [-30, 9]"}));
    std::string text = head + "sin(z) + " + random_sum() + "; constraints x + y + z >= -1e4;";
    for (int count = dice.integer(1, 3); count > 0; --count) {
      const std::string body = random_sum();
      const Formula alone = parseMinibex(fmt::format("{}0*sin(z) + {};", head, body), "test").guarded;
      const Interval value = valueAt(alone.graph, alone.root, point).value_or(Interval());
      text += fmt::format("{} <= {};", body, std::floor(value.upper()) + 1);
      if (dice.oneIn(2)) text += fmt::format("{} >= {};", body, std::floor(value.lower()));
    }
    addUp(counts, expectToKeep(text + "end", point, dice.pick({0.0, 1.0, kInfinity}),
                               [](TailRules& rules, Tail& tail, Frontier& frontier) {
                                 return rules.tighten(tail, kInfinity, frontier);
                               }));
  }
  EXPECT_GT(successesOf(counts, "logarithms in a tail"), 5);
  EXPECT_GT(successesOf(counts, "monomials in a tail"), 50);
}

// Some of these models ignore a shift or a scaling, and the others only nearly do.
TEST(Symmetries, LoseNoValue) {
  std::vector<RuleStatistics> counts;
  for (std::uint64_t seed = 0; seed < problemCount(300) && !HasFailure(); ++seed) {
    Dice dice(seed);
    const auto shifted = [&] {
      return dice.pick({"(x - y - 1)^2", "cos(y - z)", "ln(exp(x) + exp(y)) - z", "max(x, y) - min(y, z)",
                        "abs(x - 2*z)", "exp(x)/(exp(y) + exp(z))", "ln(1 + exp(x)) - y/2", "exp(x)*exp(-z)^2",
                        "(x - 3)^2"});
    };
    const auto scaled = [&] {
      return dice.pick({"x*y/(x^2 + z^2)", "abs(y/x - 2)", "(z/x - 3)^2", "y^2/x", "atan(z/x)"});
    };
    const std::string text =
        seed % 2 == 0
            ? fmt::format("variables x; y; z; minimize {} + {}; constraints x - {}*y <= 3; end", shifted(), shifted(),
                          dice.pick({1, 1, 2}))
            : fmt::format("variables x in [{}]; y in [{}, +oo]; z; minimize {} + {}; constraints z - y <= {}; end",
                          dice.pick({"0, +oo", "0.1, +oo", "-oo, -3", "2, 5"}), dice.pick({0, 0, 1}), scaled(),
                          scaled(), dice.pick({0, 0, 1}));
    SCOPED_TRACE(text);
    Settings settings;
    settings.options.statistics = true;
    settings.options.all_minimizers = dice.oneIn(4);
    const Result result = solveText(text, settings, 60);
    addUp(counts, result.statistics.rules);
    const Model model = parseMinibex(text, "test");
    for (int count = 0; count < 60; ++count) {
      const ExactPoint point{randomNumber(dice, 2), randomNumber(dice, 2), randomNumber(dice, 2)};
      const auto value =
          model.domain.plainlyHolds(point) ? valueAt(model.guarded.graph, model.objective, point) : std::nullopt;
      EXPECT_LE(result.lower_bound, value ? value->upper() : kInfinity);
    }
  }
  EXPECT_GT(successesOf(counts, "presolve: shifts that change nothing"), 15);
  EXPECT_GT(successesOf(counts, "presolve: scalings that change nothing"), 15);
}

TEST(FreeVariables, AreBoundedByTheModelAsAWhole) {
  for (const auto& [text, minimum] : std::initializer_list<std::pair<const char*, double>>{
           {"x; y; minimize x; constraints x^2 + x*y + y^2 <= 3; end", -2},
           {"r in [0, +oo]; h in [0, +oo]; minimize r^2 + r*h; constraints r^2*h = 2; end", 3},
           {"x; y; minimize (x + y)/(2 + x^2 + y^2);", -0.5},
           {"x; y; minimize ln(exp(x) + exp(y)) - x/2 - y/2 - ln(2);", 0},
           {"u; z; minimize 0*u; constraints chi(abs(u) - 1, 1, -1) = -1; chi(z, 1, -1) = 1; chi(-z, 1, -1) = 1; end",
            0},
           // Pairs of data lie on both sides of 2^t, and of 12 t / (2 + t).
           {"a; b; k; minimize sum(t=0:4, (a*exp(k*t) + b - 2^t - 1)^2 + (a*exp(k*t) + b - 2^t + 1)^2);", 10},
           {"v; k; minimize sum(t=1:5, (v*t/(k + t) - 12*t/(2 + t) - 1)^2 + (v*t/(k + t) - 12*t/(2 + t) + 1)^2);",
            10}}) {
    for (const bool all_minimizers : {false, true}) {
      SCOPED_TRACE(text);
      Settings settings;
      settings.options.all_minimizers = all_minimizers;
      const Result result = solveText(std::string("variables ") + text, settings, 20000);
      EXPECT_EQ(result.status, Status::Optimal);
      EXPECT_LE(result.lower_bound, minimum);
      EXPECT_NEAR(result.upper_bound, minimum, 1e-6);
    }
  }
}

TEST(FreeVariables, MayMeetAPole) {
  for (const char* text : {"variables x; minimize x^2 + 1/x;", "variables x in [0, +oo]; maximize -ln(x);"})
    EXPECT_EQ(solveText(text, {}).status, Status::Unbounded) << text;
}

}  // namespace
}  // namespace polybb::test
