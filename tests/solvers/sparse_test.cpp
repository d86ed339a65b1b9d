#include <gtest/gtest.h>

#include "common/dice.hpp"
#include "methods/convex/semidefinite.hpp"
#include "solvers/lp/dual_simplex.hpp"
#include "solvers/qp/interior_point.hpp"

namespace polybb::test {
namespace {

// A linear program built from its optimality conditions.
struct PlantedLinear {
  PlantedLinear(Dice& dice, std::uint32_t variables, std::uint32_t rows) {
    std::vector<double> x;
    for (std::uint32_t j = 0; j < variables; ++j) {
      x.push_back(dice.pick({0, 0, 1, 2, 4}));
      program.ranges.push_back(between(0, 4));
      program.cost.push_back(x[j] == 0 ? dice.integer(0, 3) : x[j] == 4 ? dice.integer(-3, 0) : 0);
    }
    for (std::uint32_t i = 0; i < rows; ++i) {
      const int multiplier = dice.integer(0, 2);
      double activity = 0;
      for (std::uint32_t j = 0; j < variables; ++j) {
        if (!dice.oneIn(3)) continue;
        const double entry = dice.pick({-1.0, 1.0, 0.5, -0.25, 1.5});
        program.rows.push_back({i, j, entry});
        program.cost[j] += multiplier * entry;
        activity += entry * x[j];
      }
      program.ranges.push_back(
          between(activity - (multiplier == 0 ? dice.integer(0, 1) : 0), activity + dice.pick({0, 3, 500})));
    }
    for (std::uint32_t j = 0; j < variables; ++j) minimum += program.cost[j] * x[j];
  }

  SparseProgram program;
  double minimum = 0;
};

TEST(InteriorPoint, ReachesThePlantedMinimum) {
  Watchdog watchdog;
  for (int seed = 0; seed < 300; ++seed) {
    Dice dice(seed);
    const std::uint32_t variables = dice.integer(1, 40);
    const PlantedLinear planted(dice, variables, dice.integer(0, 20));
    InteriorPoint solver(planted.program, watchdog);
    ASSERT_TRUE(solver.improve(1e-10)) << seed;
    double value = 0;
    for (std::size_t j = 0; j < variables; ++j) value += planted.program.cost[j] * solver.best().quantities[j].value;
    ASSERT_NEAR(value, planted.minimum, 1e-6) << seed;
  }
}

// Each program starts from the basis of an unrelated one. Every cost gets a kink that does not matter.
TEST(DualSimplex, ReachesThePlantedMinimumFromAnyBasis) {
  constexpr std::uint32_t kVariables = 30;
  constexpr std::uint32_t kRows = 12;
  Watchdog watchdog;
  DualSimplex solver(kVariables, kRows, watchdog);
  for (int seed = 0; seed < 500; ++seed) {
    Dice dice(seed);
    const PlantedLinear planted(dice, kVariables, kRows);
    const SparseProgram& program = planted.program;
    solver.setMatrix(std::make_shared<SimplexMatrix>(kVariables, kRows, program.rows));
    if (dice.oneIn(2)) solver.setBasis({1, 1, static_cast<std::uint32_t>(dice.integer(0, 99)), 1'000'000});
    for (std::size_t j = 0; j < kVariables; ++j) solver.cost(j) = {{0, 4, 5}, {program.cost[j], 1000}};
    for (std::size_t k = kVariables; k < kVariables + kRows; ++k) solver.cost(k).assign(program.ranges[k], 0);
    ASSERT_EQ(solver.solve(1e-8), DualSimplex::Outcome::Solved) << seed;
    double value = 0;
    for (std::size_t j = 0; j < kVariables; ++j) value += program.cost[j] * solver.values()[j];
    ASSERT_NEAR(value, planted.minimum, 1e-6) << seed;
    solver.cost(kVariables).assign(between(1000, 1001), 0);
    ASSERT_EQ(solver.solve(1e-8), DualSimplex::Outcome::Infeasible) << seed;
  }
}

// A sum of squares of forms that all vanish along one direction, plus a shift on the diagonal.
TEST(LeastCurvatures, HoldAlongAPlantedNullDirection) {
  const RoundUpward upward;
  Watchdog watchdog;
  for (int seed = 0; seed < 600; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const int size = dice.integer(2, 25);
    std::vector<Rational> null;
    null.reserve(size);
    for (int i = 0; i < size; ++i) null.emplace_back(Rational(dice.integer(1, 9)) / dice.pick({1, -1, 100}));
    const Rational shift =
        dice.pick<Rational>({0, 0, Rational(1, 10), Rational(1) >> 70, Rational(-1) >> 70, Rational(-1) >> 30});
    std::vector<std::vector<Rational>> dense(size, std::vector<Rational>(size));
    for (int i = 1; i < size; ++i) {
      for (const int j : {i - 1, dice.integer(0, i - 1)}) {
        dense[i][i] += null[j] * null[j];
        dense[j][j] += null[i] * null[i];
        dense[i][j] -= null[i] * null[j];
      }
    }
    std::vector<ExactEntry> matrix;
    for (int i = 0; i < size; ++i) {
      dense[i][i] += shift;
      for (int j = 0; j <= i; ++j)
        matrix.push_back({static_cast<std::uint32_t>(i), static_cast<std::uint32_t>(j), dense[i][j]});
    }
    const bool needs_exact = dice.oneIn(2);
    const auto curvatures = proveLeastCurvatures(matrix, std::vector(size, needs_exact), watchdog);
    ASSERT_TRUE(curvatures || shift < 0);
    if (!curvatures) continue;
    Rational left_over;
    for (int i = 0; i < size; ++i) left_over += (shift - (*curvatures)[i]) * null[i] * null[i];
    ASSERT_GE(left_over, 0);
    const double least = std::ranges::min(*curvatures);
    EXPECT_TRUE(shift > 0.01 ? least > 0 : needs_exact ? least == 0 : least > -1e-6) << least;
  }
}

}  // namespace
}  // namespace polybb::test
