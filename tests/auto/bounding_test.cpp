// Each test plants a point in a random region, and checks that a rule's claim holds there.
#include <gtest/gtest.h>

#include "common/random_expression.hpp"
#include "methods/auto/relax/relaxation.hpp"

namespace polybb::test {
namespace {

constexpr double kOracleSlack = 1e-25;

Rational activity(const LinearConstraint& row, const std::vector<double>& x) {
  Rational total;
  for (const auto& term : row.terms) total += term.coefficient * x[term.variable];
  return total;
}

// A random objective, a box, a point in it, and rows that hold at the point, often with equality.
struct Scene {
  explicit Scene(int seed) : dice(seed), size(dice.integer(1, 4)), expression(dice, size) {
    for (int i = 0; i < size; ++i) {
      const Interval side = region.box.emplace_back(dice.interval());
      point.push_back(dice.pointIn(side));
      domain.variables.push_back({"x", {Rational(side.lower()) - 1, Rational(side.upper()) + 1, 0, 0}, ""});
    }
    for (int count = dice.integer(0, 3); count > 0; --count) {
      LinearConstraint row;
      for (int i = 0; i < size; ++i) {
        row.terms.push_back(
            {static_cast<std::uint32_t>(i), Rational(dice.pick({-7, -2, 1, 3, 10})) / dice.pick({1, 3})});
      }
      row.range.upper = activity(row, point) + dice.pick({0.0, 0.0, 1e-9, 0.1});
      if (dice.oneIn(3)) row.range.lower = activity(row, point);
      domain.constraints.push_back(row);
    }
    exact = expression.valueAt(point);
  }

  [[nodiscard]] bool isUsable() const { return exact && exact->isDefined(); }
  // Just above the value at the point.
  [[nodiscard]] double upper() const {
    return (*exact + 1e-25).approximately() + 4e-16 * std::abs(exact->approximately());
  }
  [[nodiscard]] bool keepsPoint() const {
    return std::ranges::equal(region.box, point, [](const Interval& side, double x) { return contains(side, x); });
  }

  RoundUpward upward;
  Dice dice;
  int size;
  RandomExpression expression;
  Region region;
  std::vector<double> point;
  Domain domain;
  std::optional<Precise> exact;
};

// The parts of auto, set up for a scene.
struct Parts {
  explicit Parts(Scene& scene)
      : techniques(scene.dice.oneIn(4) ? scene.dice.integer(0, 63) : 0),
        set(scene.domain, watchdog),
        structure(findStructure(scene.expression.formula(), scene.region.box, techniques, watchdog)),
        rows(set, watchdog),
        enclosures(structure, watchdog),
        splitter(structure, set.box(), techniques),
        relaxation(structure, enclosures, rows, splitter, techniques, watchdog) {}

  bool enclose(Region& region) {
    frame.fit(region.box);
    return rows.examine(region.box, false) && enclosures.sweepForward(region, frame);
  }

  Watchdog watchdog;
  Techniques techniques;
  FeasibleSet set;
  Structure structure;
  Rows rows;
  Enclosures enclosures;
  Splitter splitter;
  Relaxation relaxation;
  Frame frame;
};

// Runs `check` on many scenes; it returns whether the rule under test did something.
template <class Check>
void forScenes(int first_seed, int least_effective, Check check) {
  const char* longer = std::getenv("POLYBB_SCENES");
  const int count = longer != nullptr ? std::atoi(longer) : 6000;
  int effective = 0;
  for (int seed = first_seed; seed < first_seed + count && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Scene scene(seed);
    if (!scene.isUsable()) continue;
    Parts parts(scene);
    effective += check(scene, parts) ? 1 : 0;
  }
  EXPECT_GE(effective, least_effective);
}

bool isNarrower(const Box& after, const Box& before) {
  return !std::ranges::equal(after, before, {}, widthOf, widthOf);
}

Precise valueOf(const QuadraticModel& model, const std::vector<Precise>& d) {
  Precise value = model.safeConstant();
  for (std::size_t j = 0; j < d.size(); ++j) {
    value = value + d[j] * model.gradient()[j];
    for (std::size_t k = 0; k < d.size(); ++k) value = value + d[j] * d[k] * model.hessian()[j][k] * 0.5;
  }
  return value;
}

TEST(Rows, PropagationKeepsEveryFeasiblePoint) {
  forScenes(0, 1000, [](Scene& scene, Parts& parts) {
    const Box before = scene.region.box;
    EXPECT_TRUE(parts.rows.examine(scene.region.box, true) && scene.keepsPoint());
    for (std::size_t r = 0; r < parts.rows.count(); ++r) {
      const LinearConstraint& row = parts.set.rows()[r];
      EXPECT_TRUE(parts.rows.touches(r, 1) || row.range.upper != activity(row, scene.point));
      EXPECT_TRUE(parts.rows.touches(r, -1) || row.range.lower != activity(row, scene.point));
    }
    return isNarrower(scene.region.box, before);
  });
}

TEST(Enclosures, HoldTheValueAndKeepThePointsBelowTheIncumbent) {
  forScenes(1'000'000, 1000, [](Scene& scene, Parts& parts) {
    const Box before = scene.region.box;
    EXPECT_TRUE(parts.enclose(scene.region) && scene.exact->isIn(parts.enclosures.objective(), kOracleSlack) &&
                parts.enclosures.sweepBackward(scene.upper(), scene.region.box) && scene.keepsPoint());
    return isNarrower(scene.region.box, before);
  });
}

TEST(Enclosures, HoldTheSlopeOnBothSidesOfAPoint) {
  forScenes(2'000'000, 2000, [](Scene& scene, Parts& parts) {
    EXPECT_TRUE(parts.enclose(scene.region));
    Box gradient;
    parts.enclosures.tapeGradient(gradient);
    const int i = scene.dice.integer(0, scene.size - 1);
    const Interval slope = gradient[i] + parts.structure.polynomial.slope(i).anywhere;
    std::vector<Precise> x(scene.point.begin(), scene.point.end());
    const Precise move = scene.dice.pick({-0x1p-130, 0x1p-130});
    x[i] = x[i] + move;
    const auto moved = scene.expression.valueAt(x);
    if (!moved || !isBounded(slope)) return false;
    EXPECT_TRUE(moved->isDefined() && ((*moved - *scene.exact) / move).isIn(slope, 1e-12));
    return true;
  });
}

TEST(Relaxation, ModelLiesBelowTheObjectiveEverywhere) {
  forScenes(3'000'000, 2500, [](Scene& scene, Parts& parts) {
    EXPECT_TRUE(parts.enclose(scene.region));
    Underestimator underestimator(parts.structure, parts.enclosures, parts.watchdog);
    QuadraticModel model;
    dense::Vector d;
    dense::setZero(d, parts.frame.size());
    for (std::size_t j = 0; j < parts.frame.size(); ++j) d[j] = scene.dice.real(-1, 1);
    std::vector<double> touching(scene.dice.oneIn(3) ? parts.structure.slotCount() : 0);
    for (double& value : touching) value = scene.dice.real(-2, 2);
    EXPECT_TRUE(underestimator.build(parts.frame, {d, touching}, model));
    for (OptionalTerm& term : underestimator.optionalTerms()) {
      if (term.share != 0) continue;
      term.share = scene.dice.pick({0.0, 0.3, 1.0, 1.0});
      term.addTo(model);
    }
    if (!model.isUsable()) return false;
    std::vector<Precise> at;
    for (const std::uint32_t i : parts.frame.free) {
      at.push_back((Precise(scene.point[i]) - parts.frame.centre[i]) / parts.frame.radius[i]);
    }
    const Precise value = valueOf(model, at);
    EXPECT_TRUE(value <= *scene.exact + kOracleSlack) << value.approximately() << " > " << scene.exact->approximately();
    return true;
  });
}

TEST(CornerProducts, LowerAModelEverywhereAndRaiseItsConvexBound) {
  const RoundUpward upward;
  Watchdog watchdog;
  int raised = 0;
  for (int seed = 0; seed < 40; ++seed) {
    Dice dice(seed);
    const std::size_t size = dice.integer(3, 8);
    Frame frame;
    frame.fit(Box(size, between(0, 3)));
    SafeProgram plain(watchdog);
    plain.model().reset(size);
    plain.constraints().reset(size);
    for (std::size_t i = 0; i < size; ++i) {
      plain.model().addLinear(i, Interval(dice.real(-1, 1)));
      for (std::size_t j = 0; j <= i; ++j) plain.model().addProduct(i, j, Interval(dice.real(-1, 1)));
    }
    CornerProducts products;
    products.find(plain.model(), plain.constraints(), frame, 200, watchdog);
    SafeProgram lowered = plain;
    products.subtractFrom(lowered.model(), frame);
    for (int trial = 0; trial < 50; ++trial) {
      std::vector<Precise> d;
      for (std::size_t i = 0; i < size; ++i) d.emplace_back(dice.pointIn(between(-1, 1)));
      ASSERT_TRUE(valueOf(lowered.model(), d) <= valueOf(plain.model(), d));
    }
    const auto convex_bound = [&](SafeProgram& program) {
      Convexifier(watchdog).convexify(program.model(), {}, program.constraints());
      return program.minimize(kInfinity, 1e-8);
    };
    raised += convex_bound(lowered) > convex_bound(plain) ? 1 : 0;
  }
  EXPECT_GT(raised, 20);
}

// Repeated rounds close in on the point, and give the inner quantities ranges that the next round relies on.
TEST(Relaxation, BoundsAndContractionsKeepThePointsBelowTheIncumbent) {
  forScenes(4'000'000, 1000, [](Scene& scene, Parts& parts) {
    const Box before = scene.region.box;
    for (int round = 0; round < 4 && !testing::Test::HasFailure(); ++round) {
      EXPECT_TRUE(parts.enclose(scene.region));
      std::vector<double> reference;
      for (const Interval& side : scene.region.box) reference.push_back(scene.dice.pointIn(side));
      if (testing::Test::HasFailure()) break;
      const double lower = parts.relaxation.bound(scene.region, parts.frame, reference, scene.upper(), 1e-8);
      EXPECT_TRUE(scene.exact->isIn(between(lower, kInfinity), kOracleSlack)) << lower;
      if (parts.relaxation.hasSolution()) {
        EXPECT_TRUE(parts.relaxation.contract(scene.region, parts.frame, scene.upper()));
      }
      if (round == 0) {
        EXPECT_TRUE(parts.relaxation.fitBox(scene.region, parts.frame) &&
                    parts.relaxation.fitInnerQuantities(scene.region, parts.frame));
      }
      EXPECT_TRUE(scene.keepsPoint());
    }
    return isNarrower(scene.region.box, before);
  });
}

}  // namespace
}  // namespace polybb::test
