#include <gtest/gtest.h>

#include "common/dice.hpp"
#include "common/quadratic.hpp"
#include "relax/safe_program.hpp"
#include "solvers/qp/alpha_bb.hpp"

namespace polybb::test {
namespace {

// A convex program built around its minimizer, from the optimality conditions. All its numbers are small dyadic
// fractions, so doubles hold them exactly.
struct Planted {
  explicit Planted(int seed) : dice(seed), size(dice.integer(1, 9)) {
    model.reset(size);
    constraints.reset(size);
    dense::setZero(minimizer, size);
    dense::Vector gradient;
    dense::setZero(gradient, size);
    for (std::size_t i = 0; i < size; ++i) {
      minimizer[i] = dice.pick({-1.0, 1.0, 0.0, 0.25, -0.5});
      if (std::abs(minimizer[i]) == 1) gradient[i] = -minimizer[i] * dice.integer(0, 3);
    }
    for (int count = dice.integer(0, 5); count > 0; --count) {
      const dense::Vector normal = randomVector();
      const double activity = dot(normal, minimizer);
      const int multiplier = dice.integer(0, 2);
      std::copy_n(normal.begin(), size, constraints.startRow());
      const double slack = multiplier == 0 ? dice.pick({0.0, 0.5}) : 0;
      EXPECT_TRUE(constraints.finishRow(between(activity - slack, dice.oneIn(3) ? activity : kInfinity)));
      dense::addMultiple(gradient.data(), multiplier, normal.data(), normal.size());
    }
    for (int rank = dice.integer(0, 12); rank > 0; --rank) {
      const dense::Vector normal = randomVector();
      model.addSquare(
          1, {normal.data(), dense::sumOfMagnitudes(normal.data(), normal.size()), Interval(-dot(normal, minimizer))});
    }
    for (std::size_t i = 0; i < size; ++i) model.addLinear(i, Interval(gradient[i]));
    model.endGroup();
    minimum = dot(gradient, minimizer);
  }

  static double dot(const dense::Vector& x, const dense::Vector& y) { return dense::dot(x.data(), y.data(), x.size()); }
  dense::Vector randomVector() {
    dense::Vector x;
    dense::setZero(x, size);
    for (std::size_t i = 0; i < size; ++i) x[i] = dice.integer(-4, 4) / 2.0;
    return x;
  }
  void proveConvex(dense::Matrix& basis) {
    ASSERT_TRUE(model.proveConvex(dense::Vector(dense::padded(size), 1e-8), basis));
  }

  RoundUpward upward;
  Dice dice;
  std::size_t size;
  QuadraticModel model;
  Constraints constraints;
  dense::Vector minimizer;
  double minimum = 0;
};

TEST(ActiveSetSolver, ReachesThePlantedMinimum) {
  int failures = 0;
  for (int seed = 0; seed < 2000; ++seed) {
    SCOPED_TRACE(seed);
    Planted program(seed);
    Watchdog watchdog;
    ActiveSetSolver solver(watchdog);
    program.proveConvex(solver.basis());
    if (solver.solve(program.model.hessian(), program.model.gradient(), program.constraints, kInfinity) !=
        ActiveSetSolver::Outcome::Solved) {
      ++failures;  // on a degenerate vertex, rounding can look like a conflict
      continue;
    }
    const dense::Vector& d = solver.solution();
    ASSERT_NEAR(valueOf(program.model, {d.begin(), d.begin() + program.size}).approximately(), program.minimum, 1e-4);
    for (std::size_t r = 0; r < program.constraints.ranges.size(); ++r) {
      const double activity = dense::dot(program.constraints.rows[r], d.data(), d.size());
      ASSERT_NEAR(activity, clampTo(program.constraints.ranges[r], activity), 1e-5);
    }
  }
  EXPECT_LT(failures, 20);
}

TEST(SafeBound, HoldsForAnyGuess) {
  for (int seed = 0; seed < 5000; ++seed) {
    SCOPED_TRACE(seed);
    Planted program(seed);
    dense::Matrix basis;
    program.proveConvex(basis);
    DualGuess guess{program.dice.oneIn(2) ? program.minimizer : program.randomVector(), {}};
    for (std::uint32_t r = 0; r < program.constraints.ranges.size(); ++r) {
      guess.multipliers.push_back({r, program.dice.pick({0.0, 1.0, 4.0, -2.0, 1e18, 0.1})});
    }
    SafeBound bound;
    proveBound(program.model, program.constraints, guess, bound);
    ASSERT_LE(bound.value, program.minimum);
    const std::size_t column = program.dice.integer(0, static_cast<int>(program.size) - 1);
    ASSERT_TRUE(
        contains(narrowByReducedCost(bound, program.constraints, column, program.minimum), program.minimizer[column]));
    const dense::Vector slope = program.randomVector();
    ASSERT_TRUE(contains(narrowByTilt(program.model, program.constraints, guess, program.dice.real(-3, 3),
                                      {slope.data()}, program.minimum, bound),
                         Planted::dot(slope, program.minimizer)));
    ASSERT_FALSE(provesConflict(program.constraints, guess, bound));
  }
}

TEST(SafeBound, RefusesAModelThatChangedAfterItsProofOfConvexity) {
  Planted program(1);
  dense::Matrix basis;
  program.proveConvex(basis);
  program.model.addProduct(0, 0, Interval(-1e6));
  SafeBound bound;
  EXPECT_THROW(proveBound(program.model, program.constraints, {program.minimizer, {}}, bound), std::logic_error);
}

TEST(SafeProgram, ProvesThePlantedMinimumAndClosesInOnItsPoint) {
  int narrowed = 0;
  for (int seed = 0; seed < 2000; ++seed) {
    SCOPED_TRACE(seed);
    const Planted planted(seed);
    Watchdog watchdog;
    SafeProgram program(watchdog);
    program.model() = planted.model;
    program.constraints() = planted.constraints;
    const double bound = program.minimize(kInfinity, 1e-7);
    ASSERT_LE(bound, planted.minimum);
    if (!program.hasSolution()) continue;
    ASSERT_GT(bound, planted.minimum - 1e-4);
    const Interval d = program.narrow({nullptr, 0}, between(-1, 1), planted.minimum + 1e-6);
    ASSERT_TRUE(contains(d, planted.minimizer[0]));
    narrowed += widthOf(d) < 0.1 ? 1 : 0;
  }
  EXPECT_GT(narrowed, 1400);
}

TEST(SafeProgram, ProvesThatRowsConflict) {
  const RoundUpward upward;
  Watchdog watchdog;
  SafeProgram program(watchdog);
  program.model().reset(2);
  program.constraints().reset(2);
  for (const double sign : {1.0, -1.0}) {
    std::ranges::copy(std::array{sign, 1.0}, program.constraints().startRow());
    ASSERT_TRUE(program.constraints().finishRow(between(1.001, kInfinity)));
  }
  EXPECT_EQ(program.minimize(kInfinity, 1e-8), kInfinity);
}

QuadraticModel indefiniteModel(Dice& dice, std::size_t size) {
  QuadraticModel model;
  model.reset(size);
  for (std::size_t i = 0; i < size; ++i) {
    model.addLinear(i, Interval(dice.real(-1, 1)));
    for (std::size_t j = 0; j <= i; ++j) model.addProduct(i, j, Interval(dice.real(-1, 1)));
  }
  model.endGroup();
  return model;
}

TEST(AlphaBb, MakesAModelConvexAndLowersItLessThanGershgorinsCircles) {
  const RoundUpward upward;
  Watchdog watchdog;
  for (int seed = 0; seed < 200; ++seed) {
    Dice dice(seed);
    const std::size_t size = dice.integer(6, 12);
    const QuadraticModel model = indefiniteModel(dice, size);
    Constraints box;
    box.reset(size);
    QuadraticModel convex = model;
    AlphaBb alpha_bb(watchdog);
    alpha_bb.convexify(convex, {}, box);
    std::vector<Precise> d;
    double by_circles = 0;
    for (std::size_t i = 0; i < size; ++i) {
      d.emplace_back(dice.pointIn(between(-1, 1)));
      const double* row = model.hessian()[i];
      by_circles += std::max(0.0, dense::sumOfMagnitudes(row, model.hessian().width()) - std::abs(row[i]) - row[i]);
    }
    ASSERT_TRUE(valueOf(convex, d) <= valueOf(model, d));
    EXPECT_LT(dense::sumOfMagnitudes(alpha_bb.added().data(), alpha_bb.added().size()), by_circles);
    dense::Matrix matrix = convex.hessian();
    dense::Matrix basis;
    EXPECT_TRUE(dense::conjugateBasis(matrix, size, dense::Vector(size, 1e-14).data(), nullptr, basis));
  }
}

}  // namespace
}  // namespace polybb::test
