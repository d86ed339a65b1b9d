#include "expr/singular/dominant_terms.hpp"

#include <gtest/gtest.h>

#include "common/random_expression.hpp"

namespace polybb::test {
namespace {

// Empty if the tape is defined nowhere on the box.
Box naturalRanges(const Tape& tape, Box box) {
  box.resize(tape.steps.size());
  return isEmpty(tape.fill(box)) ? Box() : box;
}

// Empty if no point is left.
Interval refinedRange(const Tape& tape, Box ranges) {
  DominantTerms terms;
  for (std::uint32_t anchor = 0; anchor < ranges.size(); ++anchor) {
    if (!terms.refine(tape, ranges, anchor)) return Interval::empty();
  }
  return ranges.back();
}

// A side that reaches zero, one or infinity, and a point of it at any scale.
std::pair<Interval, double> singularSide(Dice& dice) {
  const double sign = dice.pick({1.0, 1.0, -1.0});
  const double reach = std::ldexp(dice.real(1, 2), dice.integer(-12, 1));
  const double share = dice.oneIn(8) ? dice.integer(0, 1) : std::ldexp(dice.real(0.5, 1), -dice.integer(0, 14));
  switch (dice.integer(0, 5)) {
    case 0: return {sign * between(1 / reach, kInfinity), sign / reach * (1.001 + dice.real(0, 3) * dice.real(0, 30))};
    case 1: return {between(-reach, reach), sign * share * reach};
    case 2: return {1.0 + sign * between(0, reach), 1 + sign * share * reach};
    case 3: {
      const Interval side = dice.interval();
      return {side, dice.pointIn(side)};
    }
    default: return {sign * between(0, reach), sign * share * reach};
  }
}

TEST(DominantTerms, HoldTheValueAtEveryPoint) {
  const RoundUpward upward;
  const char* longer = std::getenv("POLYBB_SCENES");
  int narrowed = 0;
  for (int seed = 0; seed < (longer != nullptr ? std::atoi(longer) : 10000); ++seed) {
    Dice dice(seed);
    const int size = dice.integer(1, 2);
    const RandomExpression expression(dice, size);
    Box box;
    std::vector<double> point;
    for (int i = 0; i < size; ++i) {
      const auto [side, x] = singularSide(dice);
      box.push_back(side);
      point.push_back(clampTo(side, x));
    }
    const std::optional<Precise> exact = expression.valueAt(point);
    if (!exact || !exact->isDefined()) continue;
    const Tape tape = compile(expression.formula(), size);
    const Box natural = naturalRanges(tape, box);
    ASSERT_FALSE(natural.empty()) << seed;
    const Interval refined = refinedRange(tape, natural);
    ASSERT_TRUE(exact->isIn(refined, 1e-25)) << seed;
    narrowed += isBounded(refined) && !isBounded(natural.back()) ? 1 : 0;
  }
  EXPECT_GE(narrowed, 10);
}

class DominantTermsOf : public testing::Test {
 protected:
  Interval rangeOf(NodeId root, const Box& box) {
    const Tape tape = compile({graph_, root}, box.size());
    return refinedRange(tape, naturalRanges(tape, box));
  }
  NodeId power(NodeId base, int exponent) { return graph_.power(base, graph_.constant(exponent)); }
  NodeId lessOne(NodeId a) { return graph_.sum({-1, {{a, 1}}}); }

  RoundUpward upward_;
  Graph graph_;
  NodeId x_ = graph_.variable(0);
  NodeId y_ = graph_.variable(1);
};

TEST_F(DominantTermsOf, PolesShowWhichOneWins) {
  const Box small{between(0, 0.01)};
  EXPECT_GT(rangeOf(graph_.subtract(power(x_, -12), power(x_, -6)), small).lower(), 1e23);
  EXPECT_GT(rangeOf(graph_.add(power(x_, -1), graph_.unary(Op::Log, x_)), small).lower(), 95);
  EXPECT_GT(rangeOf(graph_.multiply(graph_.unary(Op::Sqrt, x_), graph_.unary(Op::Log, x_)), small).lower(), -0.47);
}

TEST_F(DominantTermsOf, ZeroOverZeroHaveTheirLimit) {
  const auto expect_limit = [&](NodeId above, NodeId below, double at, double limit) {
    const Interval range = rangeOf(graph_.divide(above, below), {at + between(-1e-4, 1e-4), between(0, 0)});
    EXPECT_TRUE(contains(range, limit) && widthOf(range) < 1e-3) << range.lower() << " " << range.upper();
  };
  expect_limit(graph_.unary(Op::Sin, x_), x_, 0, 1);
  expect_limit(lessOne(graph_.unary(Op::Exp, x_)), x_, 0, 1);
  expect_limit(lessOne(graph_.unary(Op::Cos, x_)), power(x_, 2), 0, -0.5);
  expect_limit(graph_.unary(Op::Log, x_), lessOne(x_), 1, 1);
  const Box corner{between(0, 1e-4), between(0, 1e-4)};
  EXPECT_LT(magnitude(rangeOf(graph_.divide(graph_.multiply(x_, y_), graph_.add(x_, y_)), corner)), 1e-3);
  EXPECT_LT(magnitude(rangeOf(graph_.multiply(x_, graph_.unary(Op::Log, graph_.add(x_, y_))), corner)), 1e-2);
}

TEST_F(DominantTermsOf, LargeValuesShowWhichOneWins) {
  const Box far{between(800, kInfinity)};
  const NodeId growth = graph_.unary(Op::Exp, x_);
  EXPECT_GT(rangeOf(graph_.divide(growth, graph_.sum({1, {{growth, 1}}})), far).lower(), 1 - 1e-12);
  EXPECT_GT(rangeOf(graph_.subtract(growth, power(x_, 5)), far).lower(), 1e20);
  EXPECT_LT(rangeOf(graph_.multiply(x_, graph_.unary(Op::Exp, graph_.negate(x_))), far).upper(), 1e-20);
}

}  // namespace
}  // namespace polybb::test
