#pragma once

#include <gtest/gtest.h>

#include "common/random_expression.hpp"
#include "methods/spatial/region_loop.hpp"

namespace polybb::test {

inline constexpr double kOracleSlack = 1e-25;

inline Rational activity(const LinearConstraint& row, const std::vector<double>& x) {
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
      const int margin = dice.integer(0, 1);
      model.domain.variables.push_back(
          {"x", {Rational(side.lower()) - margin, Rational(side.upper()) + margin, 0, 0}, ""});
    }
    for (int count = dice.integer(0, 3); count > 0; --count) {
      LinearConstraint row;
      for (int i = 0; i < size; ++i) {
        row.terms.push_back(
            {static_cast<std::uint32_t>(i), Rational(dice.pick({-7, -2, 1, 3, 10})) / dice.pick({1, 3})});
      }
      row.range.upper = activity(row, point) + dice.pick({0.0, 0.0, 1e-9, 0.1});
      if (dice.oneIn(3)) row.range.lower = activity(row, point);
      model.domain.constraints.push_back(row);
    }
    model.guarded = expression.formula();
    model.objective = model.guarded.root;
    exact = expression.valueAt(point);
  }

  [[nodiscard]] bool isUsable() const { return exact && exact->isDefined(); }
  // The oracle rounds too, and may have cancelled.
  [[nodiscard]] Interval value() const { return exact->enclosure() + between(-kOracleSlack, kOracleSlack); }
  [[nodiscard]] bool keepsPoint() const {
    return std::ranges::equal(region.box, point, [](const Interval& side, double x) { return contains(side, x); });
  }

  RoundUpward upward;
  Dice dice;
  int size;
  RandomExpression expression;
  Region region;
  std::vector<double> point;
  Model model;
  std::optional<Precise> exact;
};

// The parts of auto, set up for a scene. Its point is no minimizer, so the rules that keep only those are off.
struct Parts {
  explicit Parts(Scene& scene)
      : settings(settingsFor(scene)),
        set(scene.model.domain, watchdog),
        analysis({scene.model, set, settings, watchdog}),
        work(analysis, watchdog),
        solution(ExactPoint(scene.point.begin(), scene.point.end()), scene.value()),
        watch(analysis, solution, watchdog) {}

  static Settings settingsFor(Scene& scene) {
    Settings settings;
    settings.options.all_minimizers = true;  // closed regions go on shrinking
    settings.disabled_techniques = (scene.dice.oneIn(4) ? scene.dice.integer(0, 63) : 0) |
                                   static_cast<std::uint32_t>(Technique::Monotonicity) |
                                   static_cast<std::uint32_t>(Technique::Concavity);
    return settings;
  }

  // Returns whether the enclosures hold the scene's point.
  bool enclose(Region& region) {
    return work.rows.assign(region.box, false) && work.enclosures.assign(region, true) &&
           watch.mayHold(work.enclosures);
  }

  Watchdog watchdog;
  Settings settings;
  FeasibleSet set;
  Analysis analysis;
  Workspace work;
  DebugSolution solution;
  RegionWatch watch;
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

}  // namespace polybb::test
