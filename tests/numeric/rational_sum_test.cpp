#include "numeric/rational_sum.hpp"

#include <gtest/gtest.h>

#include <random>

namespace polybb {
namespace {

TEST(RationalSum, EqualsThePlainSumHoweverItsDenominatorsGrow) {
  std::mt19937_64 random(1);
  for (const int count : {0, 1, 40, 3000}) {
    Rational plain(-2, 3);
    RationalSum sum(plain);
    for (int i = 0; i < count; ++i) {
      const Rational term = Rational(i % 2 == 0 ? 1 : -i) / (Rational(random() >> (random() % 64)) + 1);
      plain += term;
      sum += term;
    }
    EXPECT_EQ(std::move(sum).total(), plain) << count;
  }
}

}  // namespace
}  // namespace polybb
