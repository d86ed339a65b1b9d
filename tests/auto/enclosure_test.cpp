// Each test plants a point in a random region, and checks that a claim about the region holds there.
#include "auto/scene.hpp"
#include "common/quadratic.hpp"

namespace polybb::test {
namespace {

TEST(RowActivity, PropagationKeepsEveryFeasiblePoint) {
  forScenes(0, 1000, [](Scene& scene, Parts& parts) {
    const Box before = scene.region.box;
    EXPECT_TRUE(parts.work.rows.assign(scene.region.box, true) && scene.keepsPoint());
    for (std::size_t r = 0; r < parts.analysis.rows.count(); ++r) {
      const LinearConstraint& row = parts.set.rows()[r];
      EXPECT_TRUE(parts.work.rows.touches(r, 1) || row.range.upper != activity(row, scene.point));
      EXPECT_TRUE(parts.work.rows.touches(r, -1) || row.range.lower != activity(row, scene.point));
    }
    return !std::ranges::equal(scene.region.box, before, {}, widthOf, widthOf);
  });
}

TEST(Enclosures, HoldTheValue) {
  forScenes(1'000'000, 2500, [](Scene& scene, Parts& parts) {
    EXPECT_TRUE(parts.enclose(scene.region) &&
                scene.exact->isIn(parts.work.enclosures.rangeOfObjective(), kOracleSlack));
    return isBounded(parts.work.enclosures.rangeOfObjective());
  });
}

TEST(Enclosures, HoldTheSlopeOnBothSidesOfAPoint) {
  forScenes(2'000'000, 2000, [](Scene& scene, Parts& parts) {
    EXPECT_TRUE(parts.enclose(scene.region));
    Box gradient;
    parts.work.enclosures.gradient(gradient, parts.work.adjoints);
    const int i = scene.dice.integer(0, scene.size - 1);
    const Interval slope = gradient[i];
    std::vector<Precise> x(scene.point.begin(), scene.point.end());
    const Precise move = scene.dice.pick({-0x1p-130, 0x1p-130});
    x[i] = x[i] + move;
    const auto moved = scene.expression.valueAt(x);
    if (!moved || !isBounded(slope)) return false;
    EXPECT_TRUE(moved->isDefined() && ((*moved - *scene.exact) / move).isIn(slope, 1e-12));
    return true;
  });
}

TEST(Underestimator, LiesBelowTheObjectiveEverywhere) {
  forScenes(3'000'000, 2500, [](Scene& scene, Parts& parts) {
    EXPECT_TRUE(parts.enclose(scene.region));
    const Frame& frame = parts.work.enclosures.frame();
    QuadraticModel model;
    dense::Vector d;
    dense::setZero(d, frame.size());
    for (std::size_t j = 0; j < frame.size(); ++j) d[j] = scene.dice.real(-1, 1);
    std::vector<double> touching(scene.dice.oneIn(3) ? parts.analysis.objective.slotCount() : 0);
    for (double& value : touching) value = scene.dice.real(-2, 2);
    Underestimate extras;
    underestimate(parts.work.enclosures, {d, touching}, model, extras, parts.watchdog);
    for (OptionalTerm& term : extras.optional_terms) {
      if (term.share != 0) continue;
      term.share = scene.dice.pick({0.0, 0.3, 1.0, 1.0});
      term.addTo(model);
    }
    if (!model.isUsable()) return false;
    std::vector<Precise> at;
    for (const std::uint32_t i : frame.free) {
      at.push_back((Precise(scene.point[i]) - frame.centre[i]) / frame.radius[i]);
    }
    const Precise value = valueOf(model, at);
    EXPECT_TRUE(value <= *scene.exact + kOracleSlack) << value.approximately() << " > " << scene.exact->approximately();
    return true;
  });
}

TEST(Relaxation, IsNoHigherThanThePoint) {
  forScenes(4'000'000, 2500, [](Scene& scene, Parts& parts) {
    EXPECT_TRUE(parts.enclose(scene.region));
    std::vector<double> reference;
    for (const Interval& side : scene.region.box) reference.push_back(scene.dice.pointIn(side));
    parts.solution.checkBound("relaxation",
                              parts.work.relaxation.solve({scene.region, parts.work.rows, parts.work.enclosures},
                                                          {.reference = reference, .tolerance = 1e-8}));
    return parts.work.relaxation.hasSolution();
  });
}

TEST(PointEvaluator, AgreesWithDifferenceQuotientsOfTheOracle) {
  forScenes(5'000'000, 1500, [](Scene& scene, Parts& parts) {
    PointEvaluator& evaluator = parts.work.evaluator;
    const int i = scene.dice.integer(0, scene.size - 1);
    const Precise step = 0x1p-90;
    const auto moved = [&](int steps) {
      std::vector<Precise> x(scene.point.begin(), scene.point.end());
      x[i] = x[i] + step * steps;
      return scene.expression.valueAt(x).value_or(std::numeric_limits<double>::quiet_NaN());
    };
    const double slope = ((moved(1) - moved(-1)) / step / 2).approximately();
    const double bend = ((moved(1) + moved(-1) - *scene.exact * 2) / step / step).approximately();
    // Doubles cannot follow the function at a kink or near a singular point.
    Region near;
    for (const double x : scene.point) near.box.push_back(x + between(-1e-3, 1e-3));
    Box enclosure;
    if (!parts.work.enclosures.assign(near, false)) return false;
    parts.work.enclosures.gradient(enclosure, parts.work.adjoints);
    const auto is_steady = [](const Interval& side) { return widthOf(side) < 0.1; };
    dense::Vector gradient;
    dense::Matrix hessian;
    if (!(std::abs(bend) < 1e3) || !std::ranges::all_of(enclosure, is_steady) ||
        !evaluator.derivatives(scene.point, gradient, hessian)) {
      return false;
    }
    EXPECT_NEAR(gradient[i], slope, 1e-6 * (1 + std::abs(slope)));
    EXPECT_NEAR(hessian[i][i], bend, 1e-5 * (1 + std::abs(bend)));
    EXPECT_NEAR(evaluator.value(scene.point), scene.exact->approximately(), 1e-6);
    return true;
  });
}

}  // namespace
}  // namespace polybb::test
