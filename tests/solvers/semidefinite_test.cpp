#include <gtest/gtest.h>

#include <bit>

#include "common/dice.hpp"
#include "numeric/rational.hpp"
#include "relax/safe_program.hpp"
#include "solvers/sdp/sdp_rounding.hpp"
#include "solvers/sdp/sdp_solver.hpp"
#include "solvers/sdp/separation.hpp"

namespace polybb::test {
namespace {

// Turns two coordinates of a symmetric matrix, which keeps its eigenvalues.
void turn(dense::Matrix& matrix, int order, int p, int q, double angle) {
  const auto mix = [&](double& x, double& y) {
    const double first = std::cos(angle) * x - std::sin(angle) * y;
    y = std::sin(angle) * x + std::cos(angle) * y;
    x = first;
  };
  for (int k = 0; k < order; ++k) mix(matrix[p][k], matrix[q][k]);
  for (int k = 0; k < order; ++k) mix(matrix[k][p], matrix[k][q]);
}

TEST(Spectrum, FindsThePositivePartOfAPlantedSpectrum) {
  const RoundUpward upward;
  Spectrum spectrum;
  for (int seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const int order = dice.integer(1, 30);
    const double scale = dice.pick({1.0, 1e-30, 1e30});
    dense::Matrix matrix;
    matrix.setZero(order, order);
    dense::Matrix expected = matrix;
    double least = kInfinity;
    for (int i = 0; i < order; ++i) {
      matrix[i][i] = scale * (dice.oneIn(2) ? dice.real(-1, 1) : dice.pick({-1.0, 0.0, 1.0, 1 + 1e-9, 1e-7}));
      expected[i][i] = std::max(0.0, matrix[i][i]);
      least = std::min(least, matrix[i][i]);
    }
    for (int turns = order > 1 ? dice.pick({0, 3, 300}) : 0; turns > 0; --turns) {
      const int p = dice.integer(1, order - 1);
      const int q = dice.integer(0, p - 1);
      const double angle = dice.real(0, 6);
      for (dense::Matrix* turned : {&matrix, &expected}) turn(*turned, order, p, q, angle);
    }
    spectrum.assign(matrix, order);
    EXPECT_NEAR(spectrum.leastEigenvalue(), least, 1e-8 * scale);
    dense::Matrix part;
    spectrum.findPositivePart(part);
    for (int k = 0; k < order * order; ++k) {
      ASSERT_NEAR(part[k / order][k % order], expected[k / order][k % order], 1e-6 * scale);
    }
  }
}

Rational exactValue(const QuadraticModel& model, const std::vector<Rational>& d) {
  Rational value = model.safeConstant();
  for (std::size_t i = 0; i < model.size(); ++i) {
    value += model.gradient()[i] * d[i];
    for (std::size_t j = 0; j < model.size(); ++j) value += model.hessian()[i][j] * d[i] * d[j] / 2;
  }
  return value;
}

Rational exactActivity(const Constraints& constraints, std::size_t row, const std::vector<Rational>& d) {
  Rational activity = 0;
  for (std::size_t j = 0; j < d.size(); ++j) activity += constraints.rows[row][j] * d[j];
  return activity;
}

// Rows that the point satisfies, often with no room to spare.
Constraints rowsThrough(const std::vector<Rational>& d, Dice& dice) {
  Constraints constraints;
  constraints.reset(d.size());
  for (int count = dice.integer(0, 3); count > 0; --count) {
    std::generate_n(constraints.startRow(), d.size(), [&] { return dice.real(-3, 3); });
    const Interval activity = enclose(exactActivity(constraints, constraints.ranges.size(), d));
    EXPECT_TRUE(constraints.finishRow(activity + between(-dice.pick({0.0, 1e-10, 0.3}), dice.pick({0.0, kInfinity}))));
  }
  return constraints;
}

LiftedMultipliers anyMultipliers(const Constraints& constraints, Dice& dice) {
  LiftedMultipliers multipliers;
  multipliers.triangles.resize(dice.integer(0, 3));
  for (Triangle& triangle : multipliers.triangles) {
    for (auto& entry : triangle.entries) entry = dice.integer(0, static_cast<int>(constraints.size()));
    for (auto& sign : triangle.signs) sign = dice.oneIn(2) ? 1 : -1;
    triangle.weight = dice.oneIn(9) ? dice.pick({-1.0, kInfinity, std::nan("")}) : dice.real(0, 9);
  }
  multipliers.of_rows.setZero(constraints.ranges.size(), constraints.size());
  for (std::size_t row = 0; row < constraints.ranges.size(); ++row) {
    std::generate_n(multipliers.of_rows[row], constraints.size(), [&] { return dice.real(-99, 99); });
  }
  return multipliers;
}

TEST(Lifting, KeepsEachFeasiblePointAndNeverRaisesTheModelThere) {
  const RoundUpward upward;
  for (int seed = 0; seed < 3000; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    std::vector<Rational> d(dice.integer(1, 5));
    for (Rational& entry : d) entry = dice.oneIn(4) ? dice.real(-1, 1) : dice.pick({-1.0, 1.0});
    Constraints constraints = rowsThrough(d, dice);
    QuadraticModel model;
    model.reset(d.size());
    if (!dice.oneIn(4)) addSlackColumns(model, constraints);
    for (std::size_t row = 0; row < constraints.ranges.size(); ++row) {
      const Interval& range = constraints.ranges[row];
      if (d.size() < constraints.size() && constraints.rows[row][d.size()] != 0) {
        const Rational slack = (midpoint(range) - exactActivity(constraints, row, d)) / constraints.rows[row][d.size()];
        d.push_back(std::clamp(slack, Rational(-1), Rational(1)));
      }
      ASSERT_GE(exactActivity(constraints, row, d), range.lower());
      ASSERT_LE(exactActivity(constraints, row, d), range.upper());
      ASSERT_LT(dense::sumOfMagnitudes(constraints.rows[row], constraints.rows.width()), 2);
    }
    ASSERT_EQ(d.size(), model.size());
    subtractLiftedTerms(anyMultipliers(constraints, dice), constraints, model);
    ASSERT_LE(exactValue(model, d), 0);
  }
}

double valueOfTriangle(const Triangle& triangle, const dense::Matrix& moments) {
  const auto& [a, b, c] = triangle.entries;
  const auto& [r, s, t] = triangle.signs;
  return 1 + r * s * moments[a][b] + r * t * moments[a][c] + s * t * moments[b][c];
}

TEST(Separation, FindsEachViolatedTriangleOnceAndTheWorstFirst) {
  constexpr std::uint16_t kOrder = 9;
  Watchdog watchdog;
  for (int seed = 0; seed < 50; ++seed) {
    Dice dice(seed);
    dense::Matrix moments;
    moments.setZero(kOrder, kOrder);
    std::generate_n(moments[0], kOrder * moments.width(), [&] { return dice.real(-1, 1); });
    std::vector<double> expected;
    for (int code = 0; code < 4 * kOrder * kOrder * kOrder; ++code) {
      Triangle triangle;
      int rest = code;
      for (auto& entry : triangle.entries) entry = std::exchange(rest, rest / kOrder) % kOrder;
      triangle.signs[1] = rest % 2 == 0 ? 1 : -1;
      triangle.signs[2] = rest / 2 == 0 ? 1 : -1;
      const bool is_sorted = triangle.entries[0] < triangle.entries[1] && triangle.entries[1] < triangle.entries[2];
      if (is_sorted && valueOfTriangle(triangle, moments) < 0) expected.push_back(valueOfTriangle(triangle, moments));
    }
    std::ranges::sort(expected);
    std::vector<Triangle> triangles;
    separateTriangles(moments, kOrder, 5, false, triangles, watchdog);
    ASSERT_EQ(triangles.size(), 5);
    for (const Triangle& triangle : triangles) EXPECT_LE(valueOfTriangle(triangle, moments), expected[4]);
    mergeTriangles(triangles);
    separateTriangles(moments, kOrder, 1000, false, triangles, watchdog);
    EXPECT_EQ(triangles.size(), expected.size());
  }
}

// Runs the solver and the proof together.
struct LiftedProgram {
  explicit LiftedProgram(std::size_t size) {
    model.reset(size);
    constraints.reset(size);
  }

  double bound(int rounds, SdpSolver::State state = {}) {
    model.endGroup();
    addSlackColumns(model, constraints);
    solver.start(model, constraints, std::move(state));
    double best = -kInfinity;
    for (int round = 0; round < rounds; ++round) {
      solver.improve();
      LiftedMultipliers multipliers;
      solver.findMultipliers(multipliers);
      SafeProgram program(watchdog);
      program.model() = model;
      program.constraints() = constraints;
      subtractLiftedTerms(multipliers, constraints, program.model());
      best = std::max(best, program.minimize(kInfinity, 1e-9));
    }
    return best;
  }

  RoundUpward upward;
  Watchdog watchdog;
  QuadraticModel model;
  Constraints constraints;
  SdpSolver solver{watchdog};
};

// The sum of all products of n columns is (their sum^2 - n) / 2 at corners. Triangles know that three cannot cancel,
// and not that five cannot.
TEST(SdpSolver, ReachesTheKnownValuesOfCompleteGraphs) {
  for (const auto& [size, value] : {std::pair(3U, -1.0), std::pair(4U, -2.0), std::pair(5U, -2.5)}) {
    LiftedProgram program(size);
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < i; ++j) program.model.addProduct(i, j, Interval(1.0));
    }
    EXPECT_NEAR(program.bound(30), value, 1e-5);
  }
}

// The model is concave along the edges of the feasible set, whose vertices are corners of the box.
TEST(SdpSolver, BoundsAndMostlyFindsTheBestCorner) {
  constexpr int kProblems = 60;
  constexpr int kSize = 8;
  int tight = 0;
  int rounded = 0;
  int warm = 0;
  for (int seed = 0; seed < kProblems; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    LiftedProgram program(kSize);
    for (std::size_t i = 0; i < kSize; ++i) {
      program.model.addLinear(i, Interval(1.0 * dice.integer(-9, 9)));
      for (std::size_t j = 0; j <= i; ++j)
        program.model.addProduct(i, j, Interval(i == j ? -5.0 : dice.integer(-9, 9)));
    }
    const int most = seed % 3 == 0 ? kSize : dice.integer(1, 4);
    const int least = seed % 3 == 1 ? most : 0;
    for (int copies = dice.integer(1, 2); copies > 0; --copies) {
      std::fill_n(program.constraints.startRow(), kSize, 1.0);
      ASSERT_TRUE(program.constraints.finishRow(between(2 * least - kSize, 2 * most - kSize)));
    }
    Rational minimum = 1000;
    for (unsigned bits = 0; bits < 1U << kSize; ++bits) {
      if (std::popcount(bits) < least || std::popcount(bits) > most) continue;
      std::vector<Rational> corner(kSize);
      for (unsigned i = 0; i < kSize; ++i) corner[i] = ((bits >> i) & 1U) != 0 ? 1 : -1;
      minimum = std::min(minimum, exactValue(program.model, corner));
    }
    const double exact = std::round(minimum.get_d());
    const double bound = program.bound(30);
    EXPECT_LE(bound, exact);
    tight += bound > exact - 1e-4 ? 1 : 0;
    const dense::Vector point =
        roundMoments(program.model, program.solver.state().moments, most == kSize, program.watchdog);
    rounded += std::abs(exactValue(program.model, {point.begin(), point.end()}).get_d() - exact) < 1e-2 ? 1 : 0;
    warm += program.bound(1, program.solver.state()) > bound - 1e-2 ? 1 : 0;
  }
  for (const int count : {tight, rounded, warm}) EXPECT_GE(count, kProblems * 8 / 10);
}

}  // namespace
}  // namespace polybb::test
