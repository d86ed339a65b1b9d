#include "geometry/packed_box.hpp"

#include <gtest/gtest.h>

#include "common/dice.hpp"

namespace polybb::test {
namespace {

Interval randomPart(Dice& dice, const Interval& whole) {
  const double a = dice.pointIn(whole);
  const double b = dice.pointIn(whole);
  return between(std::min(a, b), std::max(a, b));
}

TEST(PackedBox, LosesNothingWhateverTheBase) {
  const RoundUpward upward;
  for (int seed = 0; seed < 300; ++seed) {
    Dice dice(seed);
    Box base;
    Box box;
    for (int count = dice.integer(1, 150); count > 0; --count) {
      const Interval whole = dice.interval() * dice.pick({1.0, 1e-310, 1e300});
      const Interval part = randomPart(dice, whole);
      base.push_back(dice.oneIn(20) ? dice.pick({wholeLine(), Interval(0.0), dice.interval()}) : whole);
      box.push_back(dice.pick({whole, part, coarsened(part, whole), between(part.lower(), kInfinity)}));
    }
    const Box unpacked = PackedBox(box, std::make_shared<const Box>(base)).unpack();
    ASSERT_EQ(unpacked.size(), box.size());
    for (std::size_t i = 0; i < box.size(); ++i)
      ASSERT_TRUE(unpacked[i].lower() == box[i].lower() && unpacked[i].upper() == box[i].upper()) << seed;
  }
}

TEST(PackedBox, CoarseSidesLieBetweenAndPackWell) {
  const RoundUpward upward;
  Dice dice(1);
  const Box base(1000, between(0, 7));
  Box box;
  for (const Interval& whole : base) {
    const Interval side = between(0, dice.real(1e-3, 7));
    const Interval& coarse = box.emplace_back(coarsened(side, whole));
    ASSERT_TRUE(contains(whole, coarse) && contains(coarse, side) && widthOf(coarse) <= 1.7 * widthOf(side));
    const Interval limit = dice.interval();
    const Interval part = randomPart(dice, limit);
    ASSERT_TRUE(contains(limit, coarsened(part, limit)) && contains(coarsened(part, limit), part));
  }
  EXPECT_LT(PackedBox(box, std::make_shared<const Box>(base)).bytes(), 1600);
}

}  // namespace
}  // namespace polybb::test
