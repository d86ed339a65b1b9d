#include <gtest/gtest.h>

#include "common/random_expression.hpp"
#include "proof/estimators/curve_fit.hpp"

namespace polybb::test {
namespace {

constexpr double kSlackOfOracle = 1e-25;

void checkEstimators(const CurveFit& fit, double u, const Precise& exact, Dice& dice) {
  const LinearEnclosure line = fit.linearEnclosure();
  EXPECT_TRUE((exact - (Precise(u) - line.centre) * line.slope).isIn(line.offset, kSlackOfOracle));
  for (const int sign : {1, -1}) {
    const auto [convex, concave, gap, is_tangent] = fit.estimator(sign, dice.pointIn(fit.argument()), dice.oneIn(3));
    if (!std::isfinite(convex.value + convex.slope + convex.curvature)) continue;
    const Precise v = Precise(u) - convex.centre;
    const Precise below = v * (v * convex.curvature + convex.slope) + convex.value;
    const Precise w = Precise(u) - concave.centre;
    EXPECT_GE(convex.curvature, 0);
    EXPECT_TRUE(below <= exact * sign + kSlackOfOracle);
    EXPECT_TRUE(!(concave.height > 0) ||
                below + concave.height - w * w * concave.curvature <= exact * sign + kSlackOfOracle);
  }
}

// One fit serves many intervals, so that its pieces come from the cache too. Returns how many had estimators.
template <class Oracle>
int checkFits(const Curve& curve, Dice& dice, int intervals, Oracle oracle) {
  Watchdog watchdog;
  CurveFit fit(curve, 8, watchdog);
  int estimated = 0;
  for (int trial = 0; trial < intervals && !testing::Test::HasFailure(); ++trial) {
    const Interval argument = dice.interval();
    const double u = dice.pointIn(argument);
    const bool has_points = fit.assign(argument);
    const std::optional<Precise> exact = oracle(u);
    if (!exact || !exact->isDefined()) continue;
    SCOPED_TRACE(testing::Message() << u << " in " << argument.lower() << ' ' << argument.upper());
    EXPECT_TRUE(has_points && contains(fit.argument(), u) && exact->isIn(fit.jet().value, kSlackOfOracle) &&
                contains(fit.preimage(exact->enclosure() + between(-kSlackOfOracle, kSlackOfOracle)), u));
    if (!has_points || !fit.hasEstimators()) continue;
    checkEstimators(fit, u, *exact, dice);
    ++estimated;
  }
  return estimated;
}

TEST(CurveFit, BoundsEveryFunctionOfTheTable) {
  const RoundUpward upward;
  Dice dice(1);
  for (const Function& entry : kFunctions) {
    if (entry.op == Op::IsZero) continue;  // hardly any point would be in its domain
    SCOPED_TRACE(static_cast<int>(entry.op));
    for (const int power : {-2, -1, 2, 3, 4}) {
      const Rational exponent = entry.op == Op::RealPower ? Rational(power * 7) / 20 : Rational(power);
      Tape tape;
      tape.variable_count = 1;
      tape.appendUnary({entry.op, power, enclose(exponent)}, tape.append({Op::Variable, 0}));
      const auto oracle = [&](double u) { return std::optional(Precise(u).apply(entry.op, Precise(exponent))); };
      EXPECT_GT(checkFits(Curve(tape), dice, 150, oracle), 15);
    }
  }
}

TEST(CurveFit, BoundsCompositeFunctionsPieceByPiece) {
  const RoundUpward upward;
  int estimated = 0;
  for (int seed = 0; seed < 2000 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const RandomExpression expression(dice, 1);
    const auto oracle = [&](double u) { return expression.valueAt(std::vector{u}); };
    estimated += checkFits(Curve(compile(expression.formula(), 1)), dice, 5, oracle);
  }
  EXPECT_GT(estimated, 5000);
}

}  // namespace
}  // namespace polybb::test
