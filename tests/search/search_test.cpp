#include "search/search.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>
#include <random>
#include <set>

#include "cluster/random_tree.hpp"
#include "polybb/error.hpp"
#include "search/check_options.hpp"
#include "search/memory.hpp"
#include "search/minimizers/final_list.hpp"

namespace polybb {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

// The layout serves as a name.
Entry namedEntry(std::uint64_t name, double lower, double upper = kInfinity) {
  Entry entry = Entry::ofHull({between(0, 1)}, lower);
  entry.subset.upper = upper;
  entry.layout = name;
  return entry;
}

template <class Entries>
std::vector<std::uint64_t> namesIn(const Entries& entries) {
  std::vector<std::uint64_t> names;
  names.reserve(entries.size());
  for (const Entry& entry : entries) names.push_back(entry.layout);
  return names;
}

TEST(SubsetList, OrdersByLowerThenUpperBoundThenLastInFirstOut) {
  SubsetList list;
  list.insert(namedEntry(1, 2, 5));
  list.insert(namedEntry(2, 1, 9));
  list.insert(namedEntry(3, 2, 5));
  list.insert(namedEntry(4, 2, 6));
  list.insert(namedEntry(5, 2, 4));
  list.insert(namedEntry(6, 2, 5));
  EXPECT_THAT(namesIn(list), ElementsAre(2, 5, 6, 3, 1, 4));
  while (!list.empty()) list.takeHighest();
  EXPECT_EQ(list.bytes(), 0);
}

class SearchTest : public testing::Test {
 protected:
  Search& start(SearchMethod& method) {
    search_.emplace(model_, settings_);
    search_->useMethod(method, 7, {between(0, 1)});
    search_->add(Entry::ofHull({wholeLine()}, -kInfinity));
    return *search_;
  }

  RoundUpward upward_;
  Model model_ = RandomTree::model();
  Settings settings_;
  std::optional<Search> search_;
};

TEST_F(SearchTest, CutOffDropsExactlyTheSubsetsAboveTheIncumbent) {
  settings_.options.all_minimizers = true;
  settings_.options.abs_gap = 2.5;
  std::mt19937 random(1);
  for (int round = 0; round < 200; ++round) {
    Search search(model_, settings_);
    std::multiset<double> all;
    double upper = 20;
    for (int action = 0; action < 30; ++action) {
      const auto value = static_cast<double>(random() % 20);  // few values, so that bounds often equal the incumbent
      if (action % 10 == 9) {
        upper = std::min(upper, value);
        search.adopt({upper, {0}});
      } else {
        search.add(namedEntry(1, *all.insert(value)));
      }
    }
    std::multiset<double> kept;
    for (const Entry& entry : search.open()) EXPECT_LT(*kept.insert(entry.subset.lower), upper - 2.4);
    for (const Entry& entry : search.closed()) EXPECT_GT(*kept.insert(entry.subset.lower), upper - 2.5);
    all.erase(all.upper_bound(upper), all.end());
    ASSERT_EQ(kept, all);
  }
}

TEST_F(SearchTest, ClosedSubsetsThatAreFreedStillCountTowardTheBound) {
  settings_.options.abs_gap = 1;
  Search search(model_, settings_);
  search.add(namedEntry(1, 4.5));
  search.adopt({5, {0}});
  EXPECT_EQ(search.bytes(), 0);
  EXPECT_EQ(search.lowerBound(), 4.5);
}

TEST_F(SearchTest, SharesEveryOtherSubsetFromTheTop) {
  Search search(model_, settings_);
  for (std::uint64_t i = 1; i <= 9; ++i) search.add(namedEntry(i, static_cast<double>(i)));
  EXPECT_THAT(namesIn(search.share(8, 100, 100'000)), ElementsAre(2, 4, 6));
  EXPECT_THAT(namesIn(search.share(kInfinity, 2, 100'000)), ElementsAre(3, 7));
  EXPECT_THAT(namesIn(search.share(kInfinity, 100, 1)), ElementsAre(5));
  EXPECT_THAT(namesIn(search.open()), ElementsAre(1, 8, 9));
}

TEST_F(SearchTest, AStepThatIsStoppedKeepsItsSubset) {
  bool stop = true;
  RandomTreeMethod method({.seed = 1}, [&](const RandomTree::Node& /*node*/) {
    if (stop) throw Stopped(Status::TimeLimit);
  });
  Search& search = start(method);
  search.step();
  EXPECT_THROW(search.step(), Stopped);
  EXPECT_EQ(search.open().size(), 1);
  EXPECT_EQ(search.lowerBound(), 0);
  stop = false;
  search.step();
  EXPECT_EQ(search.open().size(), 2);
}

TEST_F(SearchTest, GoesDepthFirstWithinAByteBudgetAndProvesTheSame) {
  settings_.options.abs_gap = 1e-3;
  RandomTreeMethod method({.seed = 1, .ratio = 0.88});
  const auto solve = [&](std::size_t budget) {
    Search& search = start(method);
    search.setByteBudget(budget);
    std::size_t peak = 0;
    for (; !search.open().empty(); search.step()) peak = std::max(peak, search.bytes());
    return std::tuple(peak, search.lowerBound(), search.frontier().upperBound());
  };
  const auto [free_peak, free_lower, free_upper] = solve(std::numeric_limits<std::size_t>::max());
  const auto [peak, lower, upper] = solve(free_peak / 10);
  EXPECT_LT(peak, free_peak / 5);
  EXPECT_LE(lower, free_upper);
  EXPECT_LE(free_lower, upper);
  EXPECT_LE(upper - lower, 1e-3);
}

TEST(FinalList, RoughBoxesAreFewAndHoldAllThatWereAdded) {
  std::mt19937 random(2);
  FinalList list(2, 50);
  std::vector<Box> boxes;
  for (int i = 0; i < 2000; ++i) {
    const auto x = static_cast<double>(random() % 1000);
    const auto y = static_cast<double>(random() % 1000);
    list.addRough(boxes.emplace_back(Box{between(x, x + 1), between(y, y + 2), between(0, 1)}));
  }
  const std::vector<BoundingBox> merged = list.take();
  ASSERT_EQ(merged.size(), 50);
  double area = 0;
  for (const BoundingBox& box : merged) area += (box.upper[0] - box.lower[0]) * (box.upper[1] - box.lower[1]);
  EXPECT_LT(area, 1.1e6) << "they should hardly overlap";
  for (const Box& box : boxes) {
    EXPECT_TRUE(std::ranges::any_of(merged, [&](const BoundingBox& outer) {
      return outer.lower.size() == 2 && contains(between(outer.lower[0], outer.upper[0]), box[0]) &&
             contains(between(outer.lower[1], outer.upper[1]), box[1]);
    }));
  }
}

TEST(CheckOptions, NamesTheBadField) {
  EXPECT_NO_THROW(checkOptions({}));
  const std::vector<std::pair<std::string, double Options::*>> fields{
      {"abs_gap", &Options::abs_gap},
      {"rel_gap", &Options::rel_gap},
      {"time_limit_seconds", &Options::time_limit_seconds},
      {"memory_limit_mb", &Options::memory_limit_mb},
      {"checkpoint_every_seconds", &Options::checkpoint_every_seconds},
      {"progress_every_seconds", &Options::progress_every_seconds}};
  for (const auto& [name, field] : fields) {
    for (const double bad : {-1.0, std::nan("")}) {
      Options options;
      options.*field = bad;
      EXPECT_THAT([&] { checkOptions(options); }, ThrowsMessage<InputError>(HasSubstr(name)));
    }
  }
  Options options;
  options.rel_gap = 1;
  EXPECT_THROW(checkOptions(options), InputError);
}

class FreeMemory : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove_all(root_); }
  void put(const std::string& file, const std::string& text) const {
    std::filesystem::create_directories((root_ / file).parent_path());
    std::ofstream(root_ / file) << text;
  }

  const std::filesystem::path root_ = testing::TempDir() + "system-" + std::to_string(getpid());
};

TEST_F(FreeMemory, IsTheTightestOfTheNodeAndTheVersion2GroupsAbove) {
  EXPECT_EQ(sharedFreeBytes(root_), std::nullopt);
  put("proc/meminfo", "MemTotal: 9000 kB\nMemFree: 10 kB\nMemAvailable: 8000 kB\n");
  put("proc/self/cgroup", "0::/job_7/step_0\n");
  put("sys/fs/cgroup/job_7/step_0/memory.max", "max\n");
  EXPECT_EQ(sharedFreeBytes(root_), 8000 * 1024);
  put("sys/fs/cgroup/job_7/memory.max", "5000\n");
  put("sys/fs/cgroup/job_7/memory.current", "3000\n");
  put("sys/fs/cgroup/job_7/memory.stat", "anon 2000\ninactive_file 700\nactive_file 300\n");
  EXPECT_EQ(sharedFreeBytes(root_), 3000);
}

TEST_F(FreeMemory, FindsAVersion1LimitInsideAContainer) {
  put("proc/self/cgroup", "5:cpu,cpuacct:/elsewhere\n4:memory:/docker/abc\n");
  put("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n");
  put("sys/fs/cgroup/memory/memory.usage_in_bytes", "1000\n");
  EXPECT_EQ(sharedFreeBytes(root_), 4000);
}

TEST_F(FreeMemory, IsSharedAmongTheRanksOfANode) {
  const std::size_t alone = defaultMemoryLimit(1) - residentBytes();
  EXPECT_LT(defaultMemoryLimit(16), residentBytes() + alone / 8);
}

}  // namespace
}  // namespace polybb
