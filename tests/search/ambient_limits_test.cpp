#include "support/ambient_limits.hpp"

#include <gtest/gtest.h>

#include "io/read/minibex.hpp"
#include "search/frontier.hpp"

namespace polybb {
namespace {

TEST(AmbientLimits, AWatchdogStopsTheBuildingOfATapeOnlyWithinItsScope) {
  const Model model = parseMinibex("variables x in [0, 1]; minimize sum(i=1:20000, abs(x + i));", "m.bch");
  const RoundUpward upward;
  Watchdog watchdog([](std::size_t /*more_bytes*/) { return std::optional(Status::TimeLimit); });
  const Ambient ambient(&watchdog);
  Frontier frontier(model, Gap::askedBy({}));
  EXPECT_THROW(frontier.evaluator(), Stopped);

  const Ambient<Watchdog> lifted(nullptr);
  EXPECT_TRUE(frontier.offer({0}));
  EXPECT_EQ(frontier.upperBound(), 20000 * 20001 / 2);
}

TEST(AmbientLimits, OnlyLargeBlocksAreRefusedAndOnlyWithinTheScope) {
  const BlockFits fits = [](std::size_t /*bytes*/) { return false; };
  {
    const AllocationLimit limit(&fits);
    EXPECT_NO_THROW(admitBlock(1000));
    EXPECT_THROW(admitBlock(10'000'000), BlockRefused);
  }
  EXPECT_NO_THROW(admitBlock(10'000'000));
}

}  // namespace
}  // namespace polybb
