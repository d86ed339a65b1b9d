#include <gtest/gtest.h>

#include "common/dice.hpp"
#include "geometry/sparse/projection.hpp"

namespace polybb::test {
namespace {

Rational activityAt(const LinearConstraint& row, const ExactPoint& x) {
  Rational total;
  for (const auto& term : row.terms) total += term.coefficient * x[term.variable];
  return total;
}

// Sparse rows through a planted point, which lies on many bounds. Some rows are sums of others.
struct System {
  explicit System(int seed) : dice(seed) {
    const int size = dice.integer(3, 60);
    for (int j = 0; j < size; ++j) {
      const Rational& x = planted.emplace_back(Rational(dice.integer(-20, 20)) / dice.pick({1, 3, 7, 10}));
      bounds.push_back({x - dice.pick({0, 1, 5}),
                        dice.oneIn(3) ? std::nullopt : std::optional<Rational>(x + dice.pick({0, 1, 1, 5})), 0, 0});
      guess.push_back(x.get_d());
    }
    std::vector<int> last(size);
    for (int count = dice.integer(1, size); count > 0; --count) {
      const bool depends = dice.oneIn(5);
      LinearConstraint row;
      for (int j = 0; j < size; ++j) {
        last[j] = depends ? 2 * (last[j] % 100'000) : dice.oneIn(4) ? dice.integer(-9999, 9999) : 0;
        if (last[j] != 0) row.terms.push_back({static_cast<std::uint32_t>(j), last[j]});
      }
      row.range.lower = activityAt(row, planted);
      if (!dice.oneIn(3)) row.range.upper = *row.range.lower + dice.pick({0, 0, 0, 100});
      rows.push_back(row);
    }
  }

  [[nodiscard]] bool holds(const ExactPoint& x) const {
    return std::ranges::equal(bounds, x,
                              [](const Range& range, const Rational& value) { return range.holds(value); }) &&
           std::ranges::all_of(rows, [&](const LinearConstraint& row) { return row.range.holds(activityAt(row, x)); });
  }

  RoundUpward upward;
  Watchdog watchdog;
  Dice dice;
  ExactPoint planted;
  std::vector<double> guess;
  std::vector<Range> bounds;
  std::vector<LinearConstraint> rows;
};

TEST(Repair, MakesARoundedDegeneratePointExactlyFeasible) {
  int repaired = 0;
  for (int seed = 0; seed < 400; ++seed) {
    System system(seed);
    const auto point =
        repairPoint(system.bounds, system.rows, anchorsAt(system.bounds, system.rows, system.guess), system.watchdog);
    if (!point) continue;
    ++repaired;
    ASSERT_TRUE(system.holds(*point)) << seed;
    for (std::size_t j = 0; j < point->size(); ++j) ASSERT_NEAR((*point)[j].get_d(), system.guess[j], 1e-6) << seed;
  }
  EXPECT_GT(repaired, 390);
}

TEST(Repair, GivesNoWrongPointForAnyAnchors) {
  int found = 0;
  for (int seed = 0; seed < 400; ++seed) {
    System system(seed);
    if (seed % 2 == 0) *system.rows.back().range.lower += Rational(1) >> 200;  // often just infeasible
    std::vector<Anchor> anchors = anchorsAt(system.bounds, system.rows, system.guess);
    for (Anchor& anchor : anchors) {
      if (system.dice.oneIn(10))
        anchor = {system.dice.real(-9, 9), system.dice.pick({0.0, 1e-300, 1.0, 1e300}), system.dice.integer(-1, 1)};
    }
    const auto point = repairPoint(system.bounds, system.rows, anchors, system.watchdog);
    ASSERT_TRUE(!point || system.holds(*point)) << seed;
    found += point ? 1 : 0;
  }
  EXPECT_GT(found, 40);
}

TEST(Projection, FindsAnExactPointFromAfar) {
  int found = 0;
  for (int seed = 0; seed < 200; ++seed) {
    System system(seed);
    for (double& x : system.guess) x += system.dice.real(-10, 10);
    const auto point = projectExactly(system.bounds, system.rows, system.guess, system.watchdog);
    ASSERT_TRUE(!point || system.holds(*point)) << seed;
    found += point ? 1 : 0;
  }
  EXPECT_GT(found, 185);
}

}  // namespace
}  // namespace polybb::test
