// The debug solution watches only minimizers. Here each bound must hold at any point of any box.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <numeric>
#include "auto/solve_text.hpp"
#include "common/dice.hpp"
#include "common/rule_counts.hpp"
#include "enclose/enclosures.hpp"
#include "enclose/row_activity.hpp"
#include "expr/point_value.hpp"
#include "numeric/elementary.hpp"
#include "presolve/centred_forms.hpp"
#include "relax/grid/grid_relaxation.hpp"
#include "relax/kernels/kernel_model.hpp"
#include "structure/lifted_form.hpp"

namespace polybb::test {
namespace {

// Variables in [-2, 2], and rows that a point of sixteenths satisfies.
struct Sample {
  Sample(Dice& dice, int count) {
    for (int i = 0; i < count; ++i) {
      x.push_back(dice.integer(-32, 32) / 16.0);
      const double width = dice.pick({0.0, 0.1, 1.0, 4.0, 4.0, 4.0});
      const double below = dice.pointIn(between(0, width));
      box.push_back(meet(between(x.back() - below, x.back() + (width - below)), between(-2, 2)));
      variables += fmt::format("x{} in [-2, 2]; ", i);
    }
    for (int k = dice.integer(0, 2); k > 0; --k) addRow(dice, dice.pick({"<=", "="}), -3);
  }

  void addRow(Dice& dice, const char* relation, int least) {
    double activity = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const int coefficient = dice.integer(least, 3);
      rows += fmt::format("({})*x{} + ", coefficient, i);
      activity += coefficient * x[i];
    }
    rows += fmt::format("0 {} {}; ", relation, activity);
  }

  [[nodiscard]] Model modelOf(const std::string& objective) const {
    const std::string constraints = rows.empty() ? "" : "constraints " + rows + "end";
    return parseMinibex(fmt::format("variables {} minimize {}; {}", variables, objective, constraints), "test");
  }
  [[nodiscard]] std::optional<Interval> valueOf(const Formula& formula) const {
    return valueAt(formula.graph, formula.root, ExactPoint(x.begin(), x.end()));
  }

  std::vector<double> x;
  Box box;
  std::string variables;
  std::string rows;
};

double coefficientOf(Dice& dice) { return dice.integer(-24, 24) / 8.0; }

std::string randomLink(Dice& dice, int i, int j, int k) {
  const char* const shape =
      dice.pick({"sin({3}*x{0}*x{1})", "exp(-(x{0} - {3}*x{1})^2)", "abs(x{0} + {3}*x{1})", "x{0}*x{1}*x{2}",
                 "cos(5*x{0}) + pi", "sqrt(x{0}*x{1} + 3.5)", "max(x{0}, {3}*x{1})*x{2}", "floor({3}*x{0})*x{1}",
                 "x{0}^2*x{1}^2", "x{0}/(x{1} + 2.5)"});
  const std::string term = fmt::format(fmt::runtime(shape), i, j, k, fmt::format("({})", coefficientOf(dice)));
  return fmt::format("({})*({}) + ", coefficientOf(dice), term);
}

TEST(Grid, KeepsEveryPointAtTheCutoffAndDropsCells) {
  int tested = 0;
  int dropped = 0;
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const int count = dice.integer(3, 6);
    Sample sample(dice, count);
    std::string objective;
    for (int i = 0; i + 1 < count; ++i) objective += randomLink(dice, i, i + 1, dice.oneIn(4) ? (i + 2) % count : i);
    const Model model = sample.modelOf(objective + "x0");
    const RoundUpward upward;
    Watchdog watchdog;
    const std::optional<Interval> value = sample.valueOf(model.guarded);
    std::optional<Coupling> coupling = findCoupling(model.guarded, count, watchdog);
    ASSERT_TRUE(coupling);
    if (!value || !coupling) continue;
    const GridRelaxation relaxation(std::move(*coupling), Rows(FeasibleSet(model.domain, watchdog)), watchdog);
    Sieve sieve = relaxation.start(Box(count, between(-2, 2)));
    for (int level = 0; level < 3; ++level) {
      const std::vector<Box> before = sieve.cells;
      relaxation.sift(sieve, value->upper(), kInfinity);
      ASSERT_LE(sieve.lower, value->upper());
      for (int i = 0; i < count; ++i) {
        ASSERT_FALSE(isEmpty(sieve.hullIn(i, sample.x[i])));
        dropped += sieve.cells[i].size() < before[i].size() ? 1 : 0;
      }
      if (level == 0) sieve = sieve.within(sample.box);
      if (level == 1) relaxation.refine(sieve, 0);
    }
    tested += sieve.lower > -kInfinity ? 1 : 0;
  }
  EXPECT_GT(tested, 300);
  EXPECT_GT(dropped, 300);
}

// At a minimizer the bound has no slack to hide an error in.
TEST(Grid, IsBelowAMinimumBetweenItsNodes) {
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    Dice dice(seed);
    Sample sample(dice, 4);
    std::string objective = "0";
    for (int i = 0; i < 4; ++i) {
      const std::string y = fmt::format("(x{} - ({}))", i, sample.x[i]);
      const int next = (i + 1) % 4;
      objective += fmt::format(" + {0}^2 + sin({0}*(x{1} - ({2})))/2", y, next, sample.x[next]);
    }
    const Model model = sample.modelOf(objective);
    const RoundUpward upward;
    Watchdog watchdog;
    std::optional<Coupling> coupling = findCoupling(model.guarded, 4, watchdog);
    if (!coupling) FAIL();
    const GridRelaxation relaxation(std::move(*coupling), Rows(FeasibleSet(model.domain, watchdog)), watchdog);
    Sieve sieve = relaxation.start(Box(4, between(-2, 2.3)));
    for (int level = 0; level < 8 && !sieve.isEmpty(); ++level) {
      relaxation.sift(sieve, 0, kInfinity);
      relaxation.refine(sieve, -sieve.lower);
    }
    EXPECT_LE(sieve.lower, 0) << seed;
    EXPECT_GT(sieve.lower, -0.01) << seed;
    for (int i = 0; i < 4; ++i) EXPECT_FALSE(isEmpty(sieve.hullIn(i, sample.x[i]))) << seed;
  }
}

// The minimizer is the middle of a cell, where a parabola is as far below its chord as the tables allow.
TEST(Grid, IsExactForAParabola) {
  const Model model =
      parseMinibex("variables x in [-2, 2]; y in [-2, 2]; minimize (x + y - 1)^2 + (x - y + 0.5)^2;", "test");
  const RoundUpward upward;
  Watchdog watchdog;
  std::optional<Coupling> coupling = findCoupling(model.guarded, 2, watchdog);
  if (!coupling) FAIL();
  const GridRelaxation relaxation(std::move(*coupling), Rows(FeasibleSet(model.domain, watchdog)), watchdog);
  Sieve sieve = relaxation.start(Box(2, between(-2, 2)));
  relaxation.sift(sieve, 0, kInfinity);
  EXPECT_EQ(sieve.lower, 0);
  EXPECT_FALSE(isEmpty(sieve.hullIn(0, 0.25)));
  EXPECT_TRUE(isEmpty(sieve.hullIn(0, between(1.1, 2))));
}

Interval valueOfModel(const QuadraticModel& model, const Box& d) {
  Interval value = model.safeConstant();
  for (std::size_t i = 0; i < d.size(); ++i) {
    value += model.gradient()[i] * d[i];
    for (std::size_t j = 0; j < d.size(); ++j) value += 0.5 * (model.hessian()[i][j] * d[i] * d[j]);
  }
  return value;
}

TEST(Kernels, TheModelBoundsTheSumAtAnyLevel) {
  int close = 0;
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const int count = dice.integer(2, 4);
    Sample sample(dice, count);
    const double width = dice.pick({0.125, 0.5, 2.0, -0.25});
    const double cross = dice.pick({0.0, 0.0, 0.5, -3.0});
    std::string objective = fmt::format("{}", coefficientOf(dice));
    if (dice.oneIn(3)) objective += fmt::format(" + ({})*x1", coefficientOf(dice));
    if (dice.oneIn(4)) objective += fmt::format(" + ({})*(x0 - 1)*(x0 + x1)", coefficientOf(dice));
    for (int k = 1; k <= 5; ++k) {
      objective += fmt::format(" + ({})*exp(-({})*(({})*x0*x1 + {}/64", dice.pick({-2, -1, 1, 3}), width, cross, k);
      for (int i = 0; i < count; ++i) objective += fmt::format(" + (x{} - ({})/2)^2", i, coefficientOf(dice));
      objective += "))";
    }
    const Model model = sample.modelOf(objective);
    const RoundUpward upward;
    Watchdog watchdog;
    std::optional<KernelSum> sum = findKernelSum(model.guarded, count, watchdog);
    const std::optional<Interval> value = sample.valueOf(model.guarded);
    if (!sum || !value) FAIL();
    const Rows rows(FeasibleSet(model.domain, watchdog), sample.box);
    Frame frame;
    frame.fit(sample.box);
    Constraints constraints;
    constraints.reset(frame.size());
    ASSERT_TRUE(RowActivity(rows, watchdog).addTo(constraints, frame));
    dense::Vector z;
    dense::setZero(z, frame.size());
    Box d;
    for (const std::uint32_t i : frame.free) {
      z[d.size()] = dice.pointIn(between(-1, 1));
      d.push_back(frame.toColumn(i, sample.x[i]));
    }
    KernelModel kernels(std::move(*sum), watchdog);
    QuadraticModel below;
    const double level = value->upper() + dice.pick({0.0, 0.0, 0.5, -0.5});
    if (frame.size() == 0 || !kernels.build(frame, constraints, z, level, below)) continue;
    const double least = valueOfModel(below, d).lower();
    ASSERT_LE(kernels.boundFrom(least), value->upper());
    ASSERT_TRUE(level < value->upper() || least <= 0);
    close += level == value->upper() && least > -0.01 ? 1 : 0;
  }
  EXPECT_GT(close, 30);
}

// Pairs of nearly equal terms with opposite signs cancel, as in a fitted model.
TEST(Kernels, TheSeriesBoundsItsTailAndSeesTermsCancel) {
  int far_smaller = 0;
  for (std::uint64_t seed = 0; seed < 600; ++seed) {
    Dice dice(seed);
    const auto columns = static_cast<std::size_t>(dice.integer(1, 8));
    const double reach = dice.pick({0.01, 0.3, 1.0, 4.0}) / static_cast<double>(columns);
    const double nearness = dice.pick({0.001, 0.001, 1.0});
    dense::Matrix slopes;
    slopes.setZero(6, columns);
    std::vector<double> sizes;
    for (std::size_t k = 0; k < 6; ++k) {
      sizes.push_back(k % 2 == 0 ? 100 * coefficientOf(dice) : -sizes.back());
      for (std::size_t j = 0; j < columns; ++j) {
        const double step = reach * dice.pointIn(between(-1, 1));
        slopes[k][j] = k % 2 == 0 ? step : slopes[k - 1][j] + nearness * step;
      }
    }
    const RoundUpward upward;
    const double tail = ExponentialSeries().tailOf(sizes, slopes, columns, kInfinity);
    for (int trial = 0; trial < 8; ++trial) {
      Box d;
      for (std::size_t j = 0; j < columns; ++j) d.emplace_back(dice.pick({-1.0, 1.0, 1.0, -1.0, 0.5}));
      Interval total = 0.0;
      double parts = 0;
      for (std::size_t k = 0; k < sizes.size(); ++k) {
        const Interval v = std::inner_product(d.begin(), d.end(), slopes[k], Interval(0.0));
        const Interval part = sizes[k] * (enclosure::exp(v) - 1.0 - v - 0.5 * v * v);
        total += part;
        parts += magnitude(part);
      }
      ASSERT_FALSE(isEmpty(meet(total, between(-tail, tail)))) << seed;
      far_smaller += tail < 0.1 * parts ? 1 : 0;
    }
  }
  EXPECT_GT(far_smaller, 500);
}

TEST(RowRanges, HoldTheValueAtEachFeasiblePoint) {
  int narrowed = 0;
  for (std::uint64_t seed = 0; seed < 1000; ++seed) {
    Dice dice(seed);
    Sample sample(dice, dice.integer(4, 9));
    sample.addRow(dice, "=", 1);
    const Model model = sample.modelOf("x0");
    const RoundUpward upward;
    Watchdog watchdog;
    const Rows rows(FeasibleSet(model.domain, watchdog), sample.box);
    const RowActivity activity(rows, watchdog);
    Frame frame;
    frame.fit(sample.box);
    RowRanges ranges;
    ranges.assign(&activity, frame);
    dense::Vector slope(dense::padded(frame.size()));
    Rational value;
    for (std::size_t j = 0; j < frame.size(); ++j) {
      const std::uint32_t i = frame.free[j];
      slope[j] = dice.oneIn(2) ? frame.radius[i] : coefficientOf(dice);
      value += Rational(slope[j]) * (Rational(sample.x[i]) - frame.centre[i]) / frame.radius[i];
    }
    const double reach = dense::sumOfMagnitudes(slope.data(), slope.size());
    const Interval range = ranges.narrow(between(-reach, reach), slope.data(), 0.0);
    ASSERT_TRUE(contains(range, enclose(value))) << seed;
    narrowed += widthOf(range) < 1.6 * reach ? 1 : 0;
  }
  EXPECT_GT(narrowed, 300);
}

TEST(LiftedForm, EqualsTheObjectiveAtTheTermsValues) {
  int found = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    Dice dice(seed);
    Sample sample(dice, 3);
    const auto term = [&](int i) {
      return fmt::format(
          fmt::runtime(dice.pick({"sin(3*x{})", "(x{}^2)", "exp(x{})", "abs(x{} - x0/2)", "sqrt(x{} + 1)"})), i);
    };
    const std::string u = term(1);
    const std::string v = term(2);
    const Model model = sample.modelOf(fmt::format(
        "4*{0}^2 + (2*{1} - x0 + 1)^2 + ({0} + x1 - 2)*(3 + ({2})*{1}) + {0} + cos(x0*x1)", u, v, coefficientOf(dice)));
    const RoundUpward upward;
    Watchdog watchdog;
    const std::optional<LiftedForm> form = findLiftedForm(model, Box(3, between(-2, 2)), watchdog);
    const std::optional<Interval> value = sample.valueOf(model.guarded);
    if (!form || !value) continue;
    ++found;
    Region point;
    point.box.assign(sample.x.begin(), sample.x.end());
    Box scratch;
    ASSERT_TRUE(form->extend(point.box, scratch));
    Enclosures objective(form->objective, watchdog);
    ASSERT_TRUE(objective.assign(point, false) && Enclosures(form->links, watchdog).assign(point, false));
    EXPECT_FALSE(isEmpty(meet(objective.rangeOfObjective(), *value))) << seed;
    EXPECT_LT(widthOf(objective.rangeOfObjective()), 1e-9) << seed;
  }
  EXPECT_GT(found, 120);
}

TEST(CentredForms, KeepValuesAndDomainWhereTheRowsHold) {
  int changed = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    Dice dice(seed);
    Sample sample(dice, 6);
    sample.addRow(dice, "=", 2);
    const auto form = [&] {
      std::string text = "1";
      for (int i = 0; i < 6; ++i) text += fmt::format(" + {}*x{}", dice.integer(4, 7), i);
      return text;
    };
    const std::string first = form();
    const Model model = sample.modelOf(fmt::format("sqrt({}) + x0/({})", first, form()));
    const RoundUpward upward;
    Watchdog watchdog;
    Formula centred = model.guarded;
    const FeasibleSet set(model.domain, watchdog);
    changed += centreForms(centred, set.rows(), Box(6, between(-2, 2)), watchdog) ? 1 : 0;
    const std::optional<Interval> before = sample.valueOf(model.guarded);
    const std::optional<Interval> after = sample.valueOf(centred);
    ASSERT_EQ(before.has_value(), after.has_value()) << seed;
    EXPECT_TRUE(!before || !after || !isEmpty(meet(*before, *after))) << seed;
  }
  EXPECT_GT(changed, 150);
}

// Boxes alone leave these far from closed.
TEST(Couplings, CloseLongChainsInFewSubsets) {
  const std::string head = "variables x[30] in [-1, 2]; minimize sum(i=1:30, x(i)^2)/5 + sum(i=1:29, ";
  const std::string squares = "sin(4*x(i))^2 + sin(4*x(i+1))^2 + 1.8*sin(4*x(i))*sin(4*x(i+1))";
  for (const auto& [coupling, rule] : {std::pair("", "quadratic form in nonlinear terms"),
                                       std::pair("*cos(x(i) - x(i+1))", "dynamic programming on a grid")}) {
    Settings settings;
    settings.options.statistics = true;
    const Result result = solveText(head + squares + coupling + ");", settings, 3000);
    EXPECT_EQ(result.status, Status::Optimal) << rule;
    EXPECT_LE(result.lower_bound, 0);
    EXPECT_GE(result.upper_bound, 0);
    EXPECT_GT(successesOf(result.statistics.rules, rule), 0) << rule;
  }
}

}  // namespace
}  // namespace polybb::test
