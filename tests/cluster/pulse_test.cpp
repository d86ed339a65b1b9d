#include "cluster/protocol/pulse.hpp"

#include <gtest/gtest.h>

#include <random>

namespace polybb {
namespace {

TEST(Pulse, NoticesSilenceShortlyBeforeTheLimit) {
  for (const double limit : {1.0, 7.5, 300.0}) {
    Pulse pulse(limit, 0);
    double now = 0;
    while (!pulse.isLost()) pulse.advanceTo(now += pulse.tickSeconds());
    EXPECT_GT(now, 0.85 * limit);
    EXPECT_LT(now, limit);
  }
}

TEST(Pulse, OutlastsSuspensionsOfAnyLengthAndFrequency) {
  constexpr double kLimit = 10;
  std::mt19937 random(1);
  std::uniform_real_distribution<double> share;
  Pulse sender(kLimit, 0);
  Pulse listener(kLimit, 0);
  double now = 0;
  for (int tick = 0; tick < 100'000; ++tick) {
    now += share(random) < 0.3 ? 1000 * kLimit * share(random) : sender.tickSeconds();
    listener.advanceTo(now);
    ASSERT_FALSE(listener.isLost()) << tick;
    sender.advanceTo(now);
    if (!sender.owesBeat()) continue;
    sender.beat();
    listener.hear();
  }
}

}  // namespace
}  // namespace polybb
