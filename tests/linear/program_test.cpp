// The sparse linear program, on degenerate programs with a planted minimizer.
#include <gtest/gtest.h>

#include "common/dice.hpp"
#include "relax/linear/implied_bounds.hpp"

namespace polybb::test {
namespace {

using Place = LinearProgram::Place;

// All numbers are small dyadic fractions, so the planted vertex is exactly feasible and exactly a minimizer.
struct PlantedProgram {
  explicit PlantedProgram(int seed) : dice(seed), size(dice.integer(2, 80)), program(watchdog) {
    std::vector<double> cost(size);
    std::vector<Place> places;
    for (std::uint32_t j = 0; j < size; ++j) {
      const double x = vertex.emplace_back(dice.pick({-1.0, 1.0, 0.0, 0.25, 96.0}));
      const double below = dice.pick({0.0, 0.5, 2.0, 4096.0});
      box.push_back(between(x - below, x + dice.pick({0.0, 0.125, 2.0, 1e6})));
      if (below == 0) cost[j] = dice.integer(0, 2);
      places.push_back(randomPlace());
    }
    program.reset(box, std::vector<std::uint8_t>(size, 1), places);
    for (std::uint32_t count = 2 * size; count > 0; --count) addRow(cost, randomPlace());
    for (std::uint32_t j = 0; j < size; ++j) {
      terms.push_back({cost[j], j});
      minimum += cost[j] * vertex[j];
    }
    program.setCost(terms, 0.0);
  }

  Place randomPlace() { return dice.pick({Place::Free, Place::Free, Place::Lower, Place::Upper}); }
  std::uint32_t column() { return dice.integer(0, static_cast<int>(size) - 1); }

  void addRow(std::vector<double>& cost, Place place) {
    const int kind = dice.integer(0, 7);
    const double multiplier = kind == 0 ? dice.integer(-2, 2) : kind < 4 ? dice.integer(0, 2) : 0;
    double activity = 0;
    for (int k = 0; k < 3; ++k) {
      const std::uint32_t j = column();
      const double coefficient = dice.integer(-9, 9) / dice.pick({1.0, 4.0, 256.0});
      program.add(j, coefficient);
      activity += coefficient * vertex[j];
      cost[j] += multiplier * coefficient;
    }
    program.finishRow(between(kind < 4 ? activity : activity - 0.5, kind == 0 ? activity : kInfinity), place);
  }

  RoundUpward upward;
  Dice dice;
  std::uint32_t size;
  Watchdog watchdog;
  LinearProgram program;
  Box box;
  std::vector<double> vertex;
  std::vector<Tape::Term> terms;
  double minimum = 0;
};

TEST(LinearProgram, FindsThePlantedMinimumFromAnyBasis) {
  int weak = 0;
  for (int seed = 0; seed < 1000; ++seed) {
    SCOPED_TRACE(seed);
    PlantedProgram planted(seed);
    const double bound = planted.program.minimize(kInfinity, 1e-6);
    ASSERT_LE(bound, planted.minimum);
    weak += planted.program.hasSolution() && bound > planted.minimum - 1e-3 ? 0 : 1;
    const double upper = planted.minimum + planted.dice.pick({0.0, 0.5});
    for (std::uint32_t j = 0; j < planted.size; ++j)
      ASSERT_TRUE(contains(planted.program.byReducedCost(j, upper), planted.vertex[j]));
  }
  EXPECT_LT(weak, 20);
}

TEST(LinearProgram, ProvesAConflictWithARowThatIsAddedLater) {
  int proved = 0;
  for (int seed = 0; seed < 500; ++seed) {
    PlantedProgram planted(seed);
    planted.program.minimize(kInfinity, 1e-6);
    planted.program.add(planted.terms);
    planted.program.finishRow(between(-kInfinity, planted.minimum - 1));
    proved += planted.program.minimize(kInfinity, 1e-6) == kInfinity ? 1 : 0;
  }
  EXPECT_GT(proved, 490);
}

TEST(LinearProgram, ATrialKeepsThePlantedPointAndLeavesNoTrace) {
  int changed = 0;
  for (int seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    PlantedProgram planted(seed);
    LinearProgram& program = planted.program;
    const double first = program.minimize(kInfinity, 1e-6);
    program.startTrials();
    for (int k = 0; k < 10; ++k) {
      const std::uint32_t j = planted.column();
      const std::size_t steps = planted.dice.pick({0, 2, 200});
      ASSERT_LE(program.tryRange(j, planted.vertex[j], kInfinity, 1e-6, steps), planted.minimum);
      program.tryRange(j, planted.box[j].upper(), kInfinity, 1e-6, steps);
    }
    changed += std::abs(program.minimize(kInfinity, 1e-6, 0) - first) > 1e-2 ? 1 : 0;
  }
  EXPECT_LT(changed, 10);
}

TEST(LinearProgram, BoundsOnColumnsAndWhatTheyImplyKeepThePlantedPoint) {
  int narrowed = 0;
  for (int seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    PlantedProgram planted(seed);
    LinearProgram& program = planted.program;
    const double upper = planted.minimum + planted.dice.pick({0.0, 0.25, 8.0});
    program.minimize(kInfinity, 1e-6);
    program.add(planted.terms);
    program.finishRow(between(-kInfinity, upper));
    ImpliedBounds implied;
    for (int k = 0; k < 10; ++k) {
      const std::uint32_t j = planted.column();
      const double sign = planted.dice.pick({-1.0, 1.0});
      program.setCost(std::array{Tape::Term{sign, j}}, 0.0);
      const double least = program.minimize(kInfinity, 1e-6);
      ASSERT_LE(least, sign * planted.vertex[j]);
      implied.add(program, j, sign, program.rowCount() - 1, upper, planted.size);
      program.narrow(j, meet(program.box()[j], sign * between(least, kInfinity)));
    }
    Region region;
    region.box = planted.box;
    implied.finish(region, upper);
    const auto range = [&](std::uint32_t j) { return Interval(planted.vertex[j]); };
    const auto keeps = [&](std::uint32_t j, const Interval& allowed) {
      narrowed += contains(allowed, program.box()[j]) ? 0 : 1;
      return contains(allowed, planted.vertex[j]);
    };
    ASSERT_TRUE(implied.apply(region, planted.minimum, range, keeps));
    const auto refuses = [](std::uint32_t, const Interval&) { return false; };
    ASSERT_TRUE(implied.apply(region, upper + 1, range, refuses)) << "they were used above their incumbent";
  }
  EXPECT_GT(narrowed, 400);
}

}  // namespace
}  // namespace polybb::test
