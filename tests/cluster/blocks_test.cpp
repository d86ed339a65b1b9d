// Models whose blocks outlast their first searches, so that their regions are shared and stored.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>

#include "cluster/simulation.hpp"
#include "io/read/minibex.hpp"
#include "support/technique.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

constexpr int kBlockSize = 5;
constexpr int kBlockCount = 3;

// Coupled waves over the variables from x(first) on.
std::string wavyBlock(std::uint64_t seed, int first) {
  std::mt19937_64 random(seed);
  std::vector<std::string> terms;
  for (int i = 0; i < kBlockSize; ++i) {
    for (int j = 0; j < i; ++j) {
      terms.push_back(fmt::format("sin({}*x({})*x({}) + 0.{})", 3 + random() % 4, first + i, first + j, random() % 97));
    }
    terms.push_back(fmt::format("0.{}*x({})", 1 + random() % 3, first + i));
  }
  return fmt::format("{}", fmt::join(terms, " + "));
}

Model wavyModel(const std::vector<std::uint64_t>& seeds) {
  const auto count = static_cast<int>(seeds.size());
  std::string objective = "0";
  for (int k = 0; k < count; ++k) objective += " + " + wavyBlock(seeds[k], 1 + k * kBlockSize);
  return parseMinibex(fmt::format("variables x[{}] in [-1.5, 2]; minimize {};", count * kBlockSize, objective),
                      "waves");
}

class HardBlocks : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(checkpoint_); }

  // Without relaxations, subsets are many and cheap. Without descents, the first search of a block seldom finds its
  // minimum, so that its threshold is wrong.
  void choose(std::uint64_t seed) {
    settings_ = {};
    settings_.options.abs_gap = 1e-3;
    settings_.disabled_techniques = static_cast<std::uint32_t>(Technique::Relaxation) |
                                    (seed % 2 == 0 ? 0 : static_cast<std::uint32_t>(Technique::LocalSearch));
    Settings tight = settings_;
    tight.options.abs_gap = 1e-4;
    tight.options.subset_limit = 20 * tuning::kFirstSubsetsOfBlock;
    apart_ = {};
    apart_.lower_bound = apart_.upper_bound = 0;
    std::vector<std::uint64_t> seeds;
    for (std::uint64_t trial = 100 * seed; seeds.size() < kBlockCount; ++trial) {
      if (trial == 100 * (seed + 1)) throw std::logic_error("these blocks no longer have the right size");
      const Result block = runAlone(wavyModel({trial}), tight, std::chrono::steady_clock::now()).result;
      if (block.status != Status::Optimal || block.subsets < 4 * tuning::kFirstSubsetsOfBlock) continue;
      seeds.push_back(trial);
      apart_.lower_bound += block.lower_bound;
      apart_.upper_bound += block.upper_bound;
      apart_.subsets += block.subsets;
    }
    model_ = wavyModel(seeds);
    settings_.options.subset_limit = 20 * apart_.subsets;
  }

  Result simulate(int workers, std::uint64_t seed) {
    Simulation simulation(model_, settings_, workers, {.per_subset = 100e-6, .worst_delay = 1e-3}, seed);
    if (!simulation.runUntil(1000)) throw std::logic_error("the run hangs");
    Result result = simulation.takeOutcome().result;
    constexpr double kRoundingOfSums = 1e-12;
    EXPECT_LE(result.lower_bound, apart_.upper_bound + kRoundingOfSums);
    EXPECT_GE(result.upper_bound, apart_.lower_bound - kRoundingOfSums);
    return result;
  }

  [[nodiscard]] int storedRegionsOfBlocks() const {
    int count = 0;
    for (CheckpointReader reader(checkpoint_); reader.chunksLeft() > 0;) {
      for (const Entry& entry : decodeChunk(reader.takeLowest(), model_.domain.variables.size())) {
        if (std::get<Region>(entry.subset.shape).claim) ++count;
      }
    }
    return count;
  }

  const std::string checkpoint_ = testing::TempDir() + "blocks-" + std::to_string(getpid()) + ".ckpt";
  Model model_;
  Settings settings_;
  Result apart_;  // the sums over the blocks, each solved as a model of its own
};

TEST_F(HardBlocks, CostAboutTheirSumAndAreSharedByAllWorkers) {
  for (std::uint64_t seed = 0; seed < 2; ++seed) {
    SCOPED_TRACE(seed);
    choose(seed);
    const Result alone = simulate(1, seed);
    EXPECT_EQ(alone.status, Status::Optimal);
    EXPECT_LE(alone.subsets, 2 * apart_.subsets);

    settings_.group_size = 3;
    const Result shared = simulate(6, seed);
    EXPECT_EQ(shared.status, Status::Optimal);
    EXPECT_LE(shared.subsets, 4 * apart_.subsets);
    for (const int address : {2, 3, 5, 6}) EXPECT_GT(shared.ranks[address].subsets, shared.subsets / 20);
  }
}

TEST_F(HardBlocks, GoOnFromCheckpointsWithValidBoundsThroughout) {
  int wrong_thresholds = 0;
  for (std::uint64_t seed = 5; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    choose(seed);
    Options& options = settings_.options;
    options.subset_limit = apart_.subsets / 3;
    options.checkpoint_path = checkpoint_;
    Result result = simulate(1, seed);
    EXPECT_EQ(result.status, Status::SubsetLimit);
    EXPECT_GT(storedRegionsOfBlocks(), 0);
    const double first_upper = result.upper_bound;
    options.resume_path = checkpoint_;
    for (int slice = 0; slice < 16 && result.status == Status::SubsetLimit; ++slice) {
      result = simulate(1 + slice % 3, seed);
    }
    EXPECT_EQ(result.status, Status::Optimal);
    if (result.upper_bound < first_upper - options.abs_gap) ++wrong_thresholds;
  }
  EXPECT_GT(wrong_thresholds, 0);
}

TEST_F(HardBlocks, AnotherMethodTakesUpTheirRegionsSoundly) {
  choose(1);
  Options& options = settings_.options;
  options.subset_limit = apart_.subsets / 3;
  options.checkpoint_path = checkpoint_;
  const Result first = simulate(1, 0);
  options.resume_path = checkpoint_;
  options.method = Method::Ibblc;
  const Result second = simulate(2, 0);
  EXPECT_EQ(second.status, Status::SubsetLimit);
  EXPECT_GE(second.lower_bound, first.lower_bound);
}

// The minimum is moved near zero, where a relative gap is far tighter than at the first points.
TEST_F(HardBlocks, FollowARelativeGapAsTheIncumbentFalls) {
  choose(1);
  const double shift = 0.01 - apart_.lower_bound;
  Formula& objective = model_.guarded;
  objective.root = model_.objective = objective.graph.sum({Rational(shift), {{objective.root, 1}}});
  apart_.lower_bound += shift;
  apart_.upper_bound += shift;
  settings_.options.abs_gap = 0;
  settings_.options.rel_gap = 0.1;
  settings_.options.subset_limit = 5 * apart_.subsets;
  for (const int workers : {1, 3}) EXPECT_EQ(simulate(workers, 1).status, Status::Optimal);
}

}  // namespace
}  // namespace polybb
