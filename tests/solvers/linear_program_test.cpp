// Sparse linear programs with many constraints through one point, as the relaxations of products have.
#include <gtest/gtest.h>

#include "common/dice.hpp"
#include "relax/safe_program.hpp"

namespace polybb::test {
namespace {

// All numbers are small dyadic fractions, so the planted vertex is exactly feasible and exactly a minimizer.
struct DegenerateProgram {
  explicit DegenerateProgram(int seed) : dice(seed), size(dice.integer(2, 60)), program(watchdog) {
    Constraints& constraints = program.constraints();
    constraints.reset(size);
    dense::Vector gradient;
    for (dense::Vector* vector : {&vertex, &gradient}) dense::setZero(*vector, size);
    for (std::size_t i = 0; i < size; ++i) {
      vertex[i] = dice.pick({-1.0, 1.0, 0.0, 0.25, -0.5});
      if (std::abs(vertex[i]) == 1) gradient[i] = -vertex[i] * dice.integer(0, 2);
    }
    const auto add_row = [&](const dense::Vector& normal, double below, double above) {
      const double activity = dense::dot(normal.data(), vertex.data(), vertex.size());
      std::copy_n(normal.begin(), size, constraints.startRow());
      EXPECT_TRUE(constraints.finishRow(between(activity - below, activity + above)));
    };
    dense::Vector sum_of_equations(vertex.size());
    for (std::size_t count = 2 * size; count > 0; --count) {
      dense::Vector normal(vertex.size());
      for (int k = 0; k < 3; ++k) normal[column()] = dice.integer(-9, 9) / dice.pick({1.0, 4.0, 1024.0});
      if (dice.oneIn(8)) {
        dense::addMultiple(sum_of_equations.data(), 1, normal.data(), normal.size());
        add_row(normal, 0, 0);
        add_row(sum_of_equations, 0, 0);
      } else if (dice.oneIn(3)) {
        add_row(normal, 0, kInfinity);
        dense::addMultiple(gradient.data(), dice.integer(0, 2), normal.data(), normal.size());
      } else {
        add_row(normal, 0.5, kInfinity);
      }
    }
    program.model().reset(size);
    for (std::size_t i = 0; i < size; ++i) program.model().addLinear(i, Interval(gradient[i]));
    program.model().endGroup();
    minimum = dense::dot(gradient.data(), vertex.data(), vertex.size());
  }

  std::size_t column() { return dice.integer(0, static_cast<int>(size) - 1); }

  RoundUpward upward;
  Dice dice;
  std::size_t size;
  Watchdog watchdog;
  SafeProgram program;
  dense::Vector vertex;
  double minimum = 0;
};

TEST(DenseLinearProgram, GetsPastConflictsThatAreOnlyRounding) {
  int weak = 0;
  for (int seed = 0; seed < 1000; ++seed) {
    SCOPED_TRACE(seed);
    DegenerateProgram planted(seed);
    const double bound = planted.program.minimize(kInfinity, 1e-5);
    ASSERT_LE(bound, planted.minimum);
    ASSERT_TRUE(planted.program.hasSolution());
    weak += bound < planted.minimum - 1e-3 ? 1 : 0;
  }
  EXPECT_LT(weak, 60);  // a pivot on a nearly dependent row can still spoil the guess
}

}  // namespace
}  // namespace polybb::test
