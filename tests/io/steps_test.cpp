#include <bit>
#include <cmath>
#include <functional>

#include "common/dice.hpp"
#include "io/read/nl.hpp"
#include "io/reading.hpp"

namespace polybb {
namespace {

using testing::HasSubstr;

constexpr std::string_view kHeaderOfTwoVariables =
    "3 1 1 0\n2 0 1 0 0\n0 1\n0 0\n0 2 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n";

Model modelOfNl(const std::string& bytes) {
  NlHeader header;
  return readNl(bytes, "m.nl", {}, header).finish().model;
}

Model textModel(const std::string& objective) {
  return modelOfNl('g' + std::string(kHeaderOfTwoVariables) + "O0 0 " + objective + " b 3 3");
}

// The same words in binary. One that starts with a digit is a count.
Model binaryModel(const std::string& objective) {
  std::string bytes = 'b' + replaced(std::string(kHeaderOfTwoVariables), "0 0 0 1\n",
                                     std::endian::native == std::endian::big ? "0 0 2 1\n" : "0 0 1 1\n");
  const auto put = [&]<class Item>(Item item) {
    bytes.append(std::bit_cast<std::array<char, sizeof(Item)>>(item).data(), sizeof(Item));
  };
  std::istringstream words("O0 0 " + objective);
  for (std::string word; words >> word;) {
    const bool is_count = word[0] <= '9';
    if (!is_count) bytes += word[0];
    const double number = std::stod(word.substr(is_count ? 0 : 1));
    word[0] == 'n' ? put(number) : put(static_cast<std::int32_t>(number));
  }
  return modelOfNl(bytes + "b33");
}

using Reference = std::function<double(double, double)>;

// On a grid of halves, which lands on every jump. The reference is not finite where the objective is undefined.
void expectValues(const std::string& objective, const Reference& reference) {
  for (const Model& model : {textModel(objective), binaryModel(objective)}) {
    for (int place = 0; place < 11 * 11; ++place) {
      const double x = std::div(place, 11).quot / 2.0 - 2.5;
      const double y = std::div(place, 11).rem / 2.0 - 2.5;
      const double expected = std::isfinite(reference(x, y)) ? reference(x, y) : std::nan("");
      ASSERT_THAT(objectiveAt(model, {x, y}), testing::NanSensitiveDoubleNear(expected, 1e-12))
          << objective << " at " << x << ' ' << y;
    }
  }
}

TEST(NlSteps, RoundAsTheCLibraryDoes) {
  expectValues("o13 v0", [](double x, double) { return std::floor(x); });
  expectValues("o14 v0", [](double x, double) { return std::ceil(x); });
  expectValues("o58 v0 n0", [](double x, double) { return std::trunc(x); });
  expectValues("o55 v0 v1", [](double x, double y) { return std::trunc(x / y); });
  expectValues("o4 v0 v1", [](double x, double y) { return std::fmod(x, y); });
}

TEST(NlSteps, CompareAndCombineAsCDoes) {
  const auto expect_truth = [](const std::string& condition, const std::function<bool(double, double)>& holds) {
    expectValues("o35 " + condition + " n7 v1", [&](double x, double y) { return holds(x, y) ? 7 : y; });
    expectValues(condition, holds);
  };
  for (const char* code : {"o22", "o68"}) expect_truth(code + std::string(" v0 v1"), std::less());
  for (const char* code : {"o23", "o62"}) expect_truth(code + std::string(" v0 v1"), std::less_equal());
  for (const char* code : {"o24", "o66"}) expect_truth(code + std::string(" v0 v1"), std::equal_to());
  for (const char* code : {"o28", "o63"}) expect_truth(code + std::string(" v0 v1"), std::greater_equal());
  for (const char* code : {"o29", "o67"}) expect_truth(code + std::string(" v0 v1"), std::greater());
  for (const char* code : {"o30", "o69"}) expect_truth(code + std::string(" v0 v1"), std::not_equal_to());
  expect_truth("o34 v0", [](double x, double) { return x == 0; });
  expect_truth("o20 o22 v0 n1 v1", [](double x, double y) { return x < 1 || y != 0; });
  expect_truth("o21 o22 v0 n1 v1", [](double x, double y) { return x < 1 && y != 0; });
  expect_truth("o70 3 v0 n2 o29 v1 v0", [](double x, double y) { return x != 0 && y > x; });
  expect_truth("o71 3 o24 v0 n1 n0 o29 v1 v0", [](double x, double y) { return x == 1 || y > x; });
  expect_truth("o72 o22 v0 n0 v1 o29 v1 n1", [](double x, double y) { return x < 0 ? y != 0 : y > 1; });
  expect_truth("o73 o22 v0 n0 v1", [](double x, double y) { return (x < 0) == (y != 0); });
  expectValues("o59 3 v0 n5 o22 v1 n0", [](double x, double y) { return (x != 0 ? 2 : 1) + (y < 0 ? 1 : 0); });
}

TEST(NlSteps, WhatIsNotEvaluatedMayBeUndefined) {
  expectValues("o35 o29 v0 n0 o2 v0 o43 v0 n0", [](double x, double) { return x > 0 ? x * std::log(x) : 0; });
  expectValues("o35 v0 o3 v1 v0 o39 v1", [](double x, double y) { return x != 0 ? y / x : std::sqrt(y); });
  expectValues("o35 n0 o43 v0 v1", [](double, double y) { return y; });
  expectValues("o21 o29 v0 n0 o22 o43 v0 n0", [](double x, double) { return x > 0 && x < 1; });
  expectValues("o20 o23 v0 n0 o22 o43 v0 n0", [](double x, double) { return x < 1; });
  expectValues("o21 o22 o43 v0 n0 n0", [](double x, double) { return 0 * std::log(x); });
}

TEST(NlSteps, APiecewiseLinearTermIsTheIntegralOfItsSlopesFromZero) {
  test::Dice dice(1);
  for (int trial = 0; trial < 20; ++trial) {
    std::vector<int> slopes{dice.integer(-5, 5)};
    std::vector<double> breakpoints;
    std::string numbers = " n" + std::to_string(slopes[0]);
    for (int count = dice.integer(1, 4), halves = dice.integer(-6, 2); count > 0; --count) {
      breakpoints.push_back((halves += dice.integer(0, 3)) / 2.0);
      slopes.push_back(dice.integer(-5, 5));
      numbers += " n" + std::to_string(breakpoints.back()) + " l" + std::to_string(slopes.back());
    }
    const std::string term = "o64 " + std::to_string(slopes.size()) + numbers + " v0";
    expectValues(term, [&](double x, double) {
      double integral = 0;
      for (int half = 0; half < 2 * std::abs(x); ++half) {
        const double middle = std::copysign(half / 2.0 + 0.25, x);
        integral += slopes[std::ranges::lower_bound(breakpoints, middle) - breakpoints.begin()] * std::copysign(0.5, x);
      }
      return integral;
    });
    const Formula objective = textModel(term).guarded;
    EXPECT_FALSE(objective.graph.hasJumps(objective.root));
  }
}

TEST(NlSteps, FaultsAreNamed) {
  const auto error = [](const char* objective) { return errorFrom([&] { textModel(objective); }); };
  EXPECT_THAT(error("o64 1 n1 v0"), HasSubstr("at least 2 slopes"));
  EXPECT_THAT(error("o64 2147483648 n1 v0"), HasSubstr("limit"));
  EXPECT_THAT(error("o64 2 n1 v1 n2 v0"), HasSubstr("must be numbers"));
  EXPECT_THAT(error("o64 3 n1 n5 n2 n4 n3 v0"), HasSubstr("ascending"));
  EXPECT_THAT(error("o58 v0 n2"), HasSubstr("0 digits"));
  EXPECT_THAT(error("o57 v0 n0"), HasSubstr("floor(x + 0.5)"));
  EXPECT_THAT(error("o70 0"), HasSubstr("no operands"));
}

LoadedModel minibexModel(const std::string& rest) {
  return readMinibex("variables x in [-2, 3]; t; minimize " + rest, "m.bch").finish();
}

TEST(MinibexSteps, AConditionWrittenWithVariablesSkipsTheOtherBranchEvenIfTheyCancel) {
  for (const char* objective : {"chi(0*x, 5, ln(0*x))", "chi(x, 5, floor(ln(x - x)))"})
    EXPECT_EQ(objectiveAt(minibexModel(objective).model, {-1, 0}), 5) << objective;
}

TEST(MinibexSteps, DecideAConstraintExactly) {
  for (const std::string step : {"floor(x + 0.5)", "ceil(x)", "sign(x)", "chi(x, 0, 1)"}) {
    const Model model = minibexModel("x; constraints " + step + " <= t").model;
    EXPECT_EQ(objectiveAt(model, {0, 0}), 0) << step;
    EXPECT_TRUE(std::isnan(objectiveAt(model, {Rational(1, 2), Rational(9, 10)}))) << step;
  }
}

TEST(MinibexSteps, MayDefineTheObjectiveVariable) {
  const LoadedModel loaded = minibexModel("t; constraints t = floor(3*x) + chi(x, 0, 1/x)");
  ASSERT_TRUE(loaded.objective_variable);
  EXPECT_EQ(objectiveAt(loaded.model, {0, 0}), 0);
  // The nearest double of the point lies on the other side of the jump.
  Result result;
  result.lower_bound = -10;
  result.upper_bound = 4;
  result.x = {nearestDouble(Rational(1, 3)), 0};
  loaded.complete(result);
  EXPECT_EQ(result.x[1], 4);
}

}  // namespace
}  // namespace polybb
