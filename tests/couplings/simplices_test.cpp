// What the random test's planted minimizers cannot show of the rules on simplices.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "auto/solve_text.hpp"
#include "common/dice.hpp"
#include "common/rule_counts.hpp"
#include "expr/point_value.hpp"
#include "relax/vertices/payment_search.hpp"
#include "support/technique.hpp"

namespace polybb::test {
namespace {

// A product of simplices, with a point of eighths in which x0 is zero, and rows that hold there with some room or none.
struct Blend {
  Blend(Dice& dice, int factors, const char* room) {
    for (int factor = 0; factor < factors; ++factor) {
      const int first = size();
      x.resize(x.size() + dice.integer(3, factors == 1 ? 5 : 3));
      for (int draw = 0; draw < 8; ++draw) x[dice.integer(std::max(first, 1), size() - 1)] += Rational(1, 8);
      for (int i = first; i < size(); ++i) rows += fmt::format("x{} + ", i);
      rows += dice.oneIn(4) ? "0 <= 1; " : "0 = 1; ";
    }
    for (int k = dice.integer(0, 2); k > 0; --k) rows += fmt::format("{} <= {}; ", form(dice), room);
  }

  [[nodiscard]] int size() const { return static_cast<int>(x.size()); }
  std::string weight(Dice& dice) const { return fmt::format("x{}", dice.integer(0, size() - 1)); }
  // Zero at the point.
  std::string form(Dice& dice) const {
    std::string text = "(0";
    for (int i = 0; i < size(); ++i) text += fmt::format(" + ({})*(x{} - {})", dice.integer(-3, 3), i, x[i].get_str());
    return text + ")";
  }
  [[nodiscard]] std::string textOf(const std::string& objective) const {
    std::string variables;
    for (int i = 0; i < size(); ++i) variables += fmt::format("x{} in [0, 1]; ", i);
    return fmt::format("variables {} minimize {}; constraints {} end", variables, objective, rows);
  }

  ExactPoint x;
  std::string rows;
};

// Its minimum is 0, at the point.
std::string plantedQuotient(Dice& dice, const Blend& blend) {
  std::string text = "(x0*(1/8 + " + blend.weight(dice) + ")";
  for (int k = dice.integer(1, 4); k > 0; --k) {
    const std::string factor = dice.oneIn(2) ? blend.weight(dice) : "1";
    const std::string second = dice.oneIn(4) ? blend.weight(dice) : "1";
    text += fmt::format(" + {}*{}*{}^2", factor, second, blend.form(dice));
  }
  return text + (dice.oneIn(3) ? ")/(1 + x1^2)" : ")");
}

void payAtRandom(Dice& dice, const MultiIndices& indices, const Vertices& vertices, Payments& payments) {
  const auto amount = [&] {
    return dice.oneIn(20) ? dice.pick({kInfinity, -kInfinity, std::nan(""), 1e300}) : dice.pointIn(between(-1, 1));
  };
  const auto below = [&](std::size_t count) { return dice.integer(0, static_cast<int>(count) - 1); };
  dense::Matrix forms;
  forms.setZero(vertices.count, vertices.count);
  std::generate_n(forms[0], vertices.count, amount);
  payments.payBySquares(below(indices.rootCount(vertices.count)), forms);
  for (std::size_t row = 0; row < vertices.row_count; ++row)
    payments.payByRow(below(indices.stemCount(vertices.count)), row, amount());
}

// A level above the minimum makes the search strain against the proof.
TEST(Payments, ProveNoMoreThanTheMinimumAndMostlyReachIt) {
  int tried = 0;
  int reached = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const Blend blend(dice, dice.integer(1, 2), "0");
    const Model model = parseMinibex(blend.textOf(plantedQuotient(dice, blend)), "test");
    const RoundUpward upward;
    Watchdog watchdog;
    const auto simplex = FirstSimplex::aroundProduct(FeasibleSet(model.domain, watchdog), 64, kInfinity);
    if (!simplex) continue;
    const auto form = BernsteinForm::of(compile(model.guarded, blend.x.size()), *simplex, watchdog);
    if (!form) continue;
    const double level = dice.pick({-1e-4, -1e-4, 1e-9, 1e-2});
    PaymentSearch search(form->indices, simplex->vertices(), watchdog);
    search.start(form->quotient, level, 1e-4, {});
    while (search.step({200, 1000, 0.9}) == PaymentSearch::Outcome::Going) {
    }
    Payments payments(form->indices, simplex->vertices());
    payments.clear();
    search.pay(payments);
    const double bound = payments.bound(form->quotient, level);
    ASSERT_LE(bound, 0);
    tried += level < 0 ? 1 : 0;
    reached += bound >= level ? 1 : 0;
    payAtRandom(dice, form->indices, simplex->vertices(), payments);
    ASSERT_LE(payments.bound(form->quotient, level), 0);
  }
  EXPECT_GT(tried, 100);
  EXPECT_GT(reached, tried / 2);
}

// Each falls all the way to the face x0 = 0, where it has no value. So no point is a minimizer.
std::string fallingToAFace(Dice& dice, const Blend& blend) {
  const std::string form = blend.form(dice);
  const std::string rest = fmt::format("{}^2*{}/8", form, blend.weight(dice));
  const char* const shape = dice.pick({"{0} - 1/x0", "{0} - 1/x0^2", "-1/x0 - x1^2", "{0} - (1 + x1)/x0",
                                       "(x0*({0}) + 9*x0^2)/x0", "(x0^2*x1 + 9*x0^2 + x0*{1}^2)/(x0 + x0*x2)"});
  return fmt::format(fmt::runtime(shape), rest, form);
}

TEST(Simplices, KeepAnInfimumThatIsOnlyApproachedOnAFace) {
  int on_simplices = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    Dice dice(seed);
    const Blend blend(dice, 1, "1/4");
    const std::string text = blend.textOf(fallingToAFace(dice, blend));
    SCOPED_TRACE(text);
    Settings settings;
    settings.options.statistics = true;
    settings.options.subsets = Subsets::Polytopes;
    // A poor incumbent lets a wrong bound show.
    if (dice.oneIn(2)) settings.disabled_techniques = static_cast<std::uint32_t>(Technique::LocalSearch);
    const Result result = solveText(text, settings, 8);
    ASSERT_NE(result.status, Status::Infeasible);
    on_simplices += successesOf(result.statistics.rules, "halve an edge") > 0 ||
                            successesOf(result.statistics.rules, "Bernstein bound") > 0
                        ? 1
                        : 0;
    const Model model = parseMinibex(text, "test");
    const RoundUpward upward;
    for (const unsigned digits : {8U, 30U, 200U}) {
      const Rational share = Rational(1) >> digits;
      ExactPoint near = blend.x;
      for (Rational& coordinate : near) coordinate *= 1 - share;
      near[0] = share;
      const std::optional<Interval> value = valueAt(model.guarded.graph, model.guarded.root, near);
      if (!value) FAIL();
      ASSERT_LE(result.lower_bound, value->upper());
    }
  }
  EXPECT_GT(on_simplices, 30);
}

}  // namespace
}  // namespace polybb::test
