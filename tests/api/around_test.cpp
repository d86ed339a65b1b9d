#include <gmock/gmock.h>

#include <cmath>

#include "polybb/polybb.hpp"

namespace polybb {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;

// The minimum is 2.25, at (1.5, 0).
Problem problemWithPrices() {
  Problem problem;
  const Expression x = problem.addVariable("x", -5, 5);
  const Expression y = problem.addVariable("y", -5, 5);
  problem.minimize(x * x + 4 * y);
  problem.addConstraint(x + y >= 1.5);
  problem.addConstraint(x <= 4);
  problem.addConstraint(-2 * y <= 0);
  return problem;
}

TEST(AroundASolve, MultipliersReferToTheRightSidesAsWritten) {
  EXPECT_THAT(solve(problemWithPrices()).multipliers, ElementsAre(DoubleNear(3, 1e-3), 0, DoubleNear(-0.5, 1e-3)));
}

TEST(AroundASolve, ACutoffIsProvedAndKeepsAWorseStart) {
  Options options;
  options.cutoff = 2;
  options.start = {2, 0};
  const Result result = solve(problemWithPrices(), options);
  EXPECT_EQ(result.status, Status::Cutoff);
  EXPECT_EQ(result.lower_bound, 2);
  EXPECT_LE(result.upper_bound, 4);
}

TEST(AroundASolve, AStartMayBeTheTarget) {
  Options options;
  options.target = 4;
  options.start = {2, std::nan("")};
  const Result result = solve(problemWithPrices(), options);
  EXPECT_EQ(result.status, Status::Target);
  EXPECT_THAT(result.x, ElementsAre(2, 0));
  EXPECT_LE(result.lower_bound, 2.25);
}

TEST(AroundASolve, BadValuesAreRefused) {
  std::vector<Options> all(4);
  all[0].start = {1};
  all[1].start = {1, std::numeric_limits<double>::infinity()};
  all[2].cutoff = all[3].target = std::nan("");
  for (const Options& options : all) EXPECT_THROW(solve(problemWithPrices(), options), InputError);
}

}  // namespace
}  // namespace polybb
