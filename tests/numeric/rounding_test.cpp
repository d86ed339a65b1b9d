#include "numeric/rounding.hpp"

#include <gtest/gtest.h>

#include "common/host_environment.hpp"

namespace polybb::test {
namespace {

TEST(Rounding, IsDirectedAndKeepsSubnormalsWhateverTheHostHasSet) {
  for (const HostMode& mode : kHostModes) {
    const HostEnvironment host(mode);
    EXPECT_NO_THROW(checkDirectedRounding()) << mode.name;
    EXPECT_TRUE(host.isIntact()) << mode.name;
  }
}

TEST(Rounding, AScopeCallsBackInTheEnvironmentThatItFound) {
  for (const HostMode& mode : kHostModes) {
    const HostEnvironment host(mode);
    const RoundUpward upward;
    EXPECT_TRUE(upward.inCallersEnvironment([&] { return host.isIntact(); })()) << mode.name;
    EXPECT_EQ(std::fegetround(), FE_UPWARD) << mode.name;
  }
}

}  // namespace
}  // namespace polybb::test
