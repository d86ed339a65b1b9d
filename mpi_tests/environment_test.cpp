// Part of test_transport, which runs on four ranks.
#include <gtest/gtest.h>

#include "common/host_environment.hpp"
#include "polybb/mpi.hpp"

namespace polybb::test {
namespace {

TEST(MpiApi, SolvesAndCallsBackInTheFloatingPointEnvironmentOfAnyHost) {
  constexpr double kMinimum = 1.00030004500450033752;  // exp(3e-4)
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const Problem problem =
      Problem::fromText("variables t; x in [3e-310, 4e-310]; minimize t; constraints t = exp(x*1e306); end");
  for (std::size_t round = 0; round < kHostModes.size(); ++round) {
    const HostMode& mode = kHostModes[(round + rank) % kHostModes.size()];
    int calls = 0;
    Result result;
    {
      const HostEnvironment host(mode);
      Options options;
      options.progress_every_seconds = 0;
      options.progress = [&](const Progress& /*progress*/) {
        EXPECT_TRUE(host.isIntact()) << mode;
        return ++calls > 0;
      };
      result = solve(MPI_COMM_WORLD, problem, options);
      EXPECT_TRUE(host.isIntact()) << mode;
    }
    EXPECT_EQ(calls > 0, rank == 0) << mode;
    EXPECT_NEAR(result.lower_bound, kMinimum, 1e-6) << mode;
    EXPECT_TRUE(result.lower_bound <= kMinimum && kMinimum <= result.upper_bound) << mode;
  }
}

}  // namespace
}  // namespace polybb::test
