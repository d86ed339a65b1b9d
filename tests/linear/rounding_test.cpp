// Rounding cuts, against all points of a grid in exact arithmetic.
#include <gtest/gtest.h>

#include <numeric>

#include "common/dice.hpp"
#include "numeric/rational.hpp"
#include "relax/linear/rounding_cuts.hpp"

namespace polybb::test {
namespace {

// Rows with coefficients such as 7/10, over whole columns and one that moves in quarters.
struct SmallIntegerProgram {
  static constexpr std::uint32_t kSize = 4;

  explicit SmallIntegerProgram(int seed) : dice(seed), program(watchdog) {
    is_whole.back() = dice.oneIn(2) ? 1 : 0;
    for (std::uint32_t j = 0; j < kSize; ++j) {
      const double lower = dice.integer(-2, 1) - dice.pick({0.0, 0.0, 0.5});
      box.push_back(between(lower, lower + dice.integer(1, 3)));
    }
    program.reset(box, std::vector<std::uint8_t>(kSize, 1), std::vector(kSize, LinearProgram::Place::Free));
    const int denominator = dice.pick({1, 1, 4, 10});
    for (int count = dice.integer(1, 3); count > 0; --count) {
      auto& [coefficients, most] = rows.emplace_back();
      for (std::uint32_t j = 0; j < kSize; ++j) {
        coefficients.emplace_back(Rational(dice.integer(-9, 9)) / denominator);
        if (coefficients[j] != 0) program.add(j, enclose(coefficients[j]));
        most += coefficients[j] * std::round(midpoint(box[j]));
      }
      most += Rational(dice.integer(0, 5)) / denominator;
      program.finishRow(between(-kInfinity, enclose(most).upper()));
    }
  }

  // The number of feasible points, each of which the cut must keep for some choice of its coefficients.
  int check(const CutPool::Cut& cut, ExactPoint x = {}) const {
    if (const std::size_t j = x.size(); j < kSize) {
      int count = 0;
      x.emplace_back();
      const double step = is_whole[j] != 0 ? 1 : 0.25;
      for (x[j] = std::ceil(box[j].lower() / step) * step; x[j] <= box[j].upper(); x[j] += step) count += check(cut, x);
      return count;
    }
    for (const auto& [coefficients, most] : rows) {
      if (std::inner_product(x.begin(), x.end(), coefficients.begin(), Rational()) > most) return 0;
    }
    Rational sum;
    for (const Tape::Term& term : cut.terms)
      sum += x[term.slot] * (x[term.slot] > 0 ? term.coefficient.upper() : term.coefficient.lower());
    EXPECT_GE(sum, cut.least);
    return 1;
  }

  RoundUpward upward;
  Dice dice;
  Watchdog watchdog;
  LinearProgram program;
  Box box;
  std::vector<std::uint8_t> is_whole = std::vector<std::uint8_t>(kSize, 1);
  std::vector<std::pair<ExactPoint, Rational>> rows;
};

TEST(RoundingCuts, KeepEveryWholePointForAnyMultipliers) {
  int cuts = 0;
  for (int seed = 0; seed < 3000 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    SmallIntegerProgram small(seed);
    Dice& dice = small.dice;
    RoundingCuts rounding(small.is_whole, small.program);
    std::vector<Tape::Term> cost;
    for (std::uint32_t j = 0; j < small.box.size(); ++j) cost.push_back({dice.real(-1, 1), j});
    small.program.setCost(cost, 0.0);
    small.program.minimize(kInfinity, 1e-9);
    if (!small.program.hasSolution()) continue;
    std::vector<double> values;
    for (std::uint32_t j = 0; j < small.box.size(); ++j) values.push_back(small.program.valueOf(j));
    for (std::uint32_t j = 0; j < small.box.size(); ++j) {
      std::vector<SparseVectors::Entry> multipliers;
      small.program.findTableauRow(j, multipliers);
      for (auto& multiplier : multipliers) multiplier.value *= dice.pick({1.0, 1.0, 1.0, -1.0, 2.0, dice.real(0, 3)});
      if (const auto cut = rounding.cutFrom(multipliers, values)) cuts += small.check(*cut) > 0 ? 1 : 0;
    }
  }
  EXPECT_GT(cuts, 1000);
}

TEST(RoundingCuts, SayNothingAfterAnOverflow) {
  const RoundUpward upward;
  for (const double bad : {kInfinity, -kInfinity, -kLargest, std::numeric_limits<double>::quiet_NaN()}) {
    std::array terms{RoundedTerm{bad, true}};
    EXPECT_FALSE(roundInequality(terms, 0.5));
    terms[0].coefficient = 1;
    EXPECT_FALSE(roundInequality(terms, bad));
  }
  std::array terms{RoundedTerm{1, true}, RoundedTerm{-1, false}};
  EXPECT_EQ(roundInequality(terms, 1.5), 1);  // n - s >= 1.5 gives n / 2 >= 1
  EXPECT_EQ(terms[0].coefficient, 0.5);
  EXPECT_EQ(terms[1].coefficient, 0);
}

}  // namespace
}  // namespace polybb::test
