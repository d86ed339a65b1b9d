// How runs end, other than by closing the asked gap.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>

#include "cluster/simulation.hpp"
#include "io/read/minibex.hpp"
#include "io/write/output.hpp"
#include "io/write/plot.hpp"

namespace polybb {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

// Divides the half-line x >= 0 for ever into a cell and the rest, and cells into halves. A cell's bound is its lower
// end less 100, and the rest has none. The hook sees each cell.
class HalfLineMethod final : public SearchMethod {
 public:
  using Hook = std::function<void(const Interval& cell, Frontier& frontier)>;
  explicit HalfLineMethod(Hook hook) : hook_(std::move(hook)) {}

  void cover(const Box& /*box*/, double /*lower*/, Frontier& frontier) override { give(0, kInfinity, frontier); }
  void expand(const Subset& subset, Frontier& frontier) override {
    const Interval side = subset.hull()[0];
    const double middle = isBounded(side) ? midpoint(side) : side.lower() + 1;
    give(side.lower(), middle, frontier);
    give(middle, side.upper(), frontier);
    hook_(between(side.lower(), middle), frontier);
  }
  [[nodiscard]] std::uint64_t layout() const override { return 1; }
  std::vector<std::string> describe(const Incumbent& best) override { return {fmt::format("value {}", best.value)}; }
  std::vector<std::string> advise(const Subset& worst, const Incumbent& /*best*/) override {
    return {fmt::format("worst reaches {}", worst.hull()[0].upper())};
  }

 private:
  static void give(double from, double to, Frontier& frontier) {
    ++frontier.subsets;
    frontier.keep(Entry::ofHull({between(from, to), wholeLine()}, to < kInfinity ? from - 100 : -kInfinity).subset);
  }

  Hook hook_;
};

class Endings : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(checkpoint_); }

  Outcome simulate(std::uint64_t seed, const MethodFactory& factory) {
    settings_.group_size = seed % 2 == 0 ? 0 : 3;
    const int workers = static_cast<int>(seed % 5) + 1 + 2 * settings_.group_size;
    Simulation simulation(model_, settings_, workers, {.per_subset = 200e-6, .worst_delay = 1e-3}, seed, factory);
    if (!simulation.runUntil(100)) throw std::logic_error("the run hangs");
    return simulation.takeOutcome();
  }
  Outcome searchHalfLine(std::uint64_t seed, const HalfLineMethod::Hook& hook) {
    return simulate(seed, [&](const MethodInputs& /*inputs*/) { return std::make_unique<HalfLineMethod>(hook); });
  }
  Result solve(const char* text) {
    return runAlone(parseMinibex(text, "model"), settings_, std::chrono::steady_clock::now()).result;
  }

  const std::string checkpoint_ = testing::TempDir() + "endings-" + std::to_string(getpid()) + ".ckpt";
  Model model_ = parseMinibex("variables x in [0, 1e300]; y in [-1e300, 1e300]; minimize sin(x*y);", "model");
  Settings settings_;
  Options& options_ = settings_.options;
};

TEST_F(Endings, ARayEndsTheRunOnAllRanksAndOutlastsACheckpoint) {
  options_.all_minimizers = true;
  options_.checkpoint_path = checkpoint_;
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    SCOPED_TRACE(seed);
    model_.maximize = seed % 3 == 0;
    options_.resume_path.clear();
    for (int run = 0; run < 2; ++run, options_.resume_path = checkpoint_) {
      const Result result = searchHalfLine(seed + run, [&](const Interval& cell, Frontier& frontier) {
                              if (run == 0 && cell.lower() >= 40) frontier.adopt({-kInfinity, {40, 2}});
                            }).result;
      EXPECT_EQ(result.status, Status::Unbounded);
      EXPECT_THAT(result.x, ElementsAre(40, 2));
      EXPECT_EQ(result.lower_bound, -kInfinity);
      EXPECT_EQ(result.upper_bound, kInfinity);
      EXPECT_THAT(result.minimizers, testing::IsEmpty());
      EXPECT_THAT(result.notes, Contains("value -inf").Times(1));
      EXPECT_THAT(formatJson(model_, options_, result), HasSubstr("\"unbounded\",\n  \"lower_bound\": null"));
      EXPECT_THAT(formatReport(model_, options_, result), HasSubstr("the ray starts at\n  x = 40"));
      NlHeader header;
      header.takes_result_code = true;
      EXPECT_THAT(formatSol(header, solverMessage("polybb", options_, result), result), testing::EndsWith(" 300\n"));
    }
  }
}

TEST_F(Endings, ALimitGivesAdviceOnTheLeastBoundOnceAndKeepsInfiniteSides) {
  options_.all_minimizers = true;
  options_.subset_limit = 300;
  options_.checkpoint_path = checkpoint_;
  settings_.plot_axes = {0, 1};
  for (std::uint64_t seed = 0; seed < 10; ++seed, options_.resume_path = checkpoint_) {
    SCOPED_TRACE(seed);
    const Outcome outcome = searchHalfLine(seed, [](const Interval& /*cell*/, Frontier& /*frontier*/) {});
    const Result& result = outcome.result;
    EXPECT_EQ(result.status, Status::SubsetLimit);
    EXPECT_THAT(result.notes, Contains(HasSubstr("worst")).Times(1));
    EXPECT_THAT(result.notes, Contains("worst reaches inf"));
    EXPECT_THAT(result.notes,
                Contains(testing::AnyOf(HasSubstr("--resume " + checkpoint_ + " with a higher --subset-limit"),
                                        HasSubstr("stopped moving")))
                    .Times(1));
    double covered = 0;
    for (const BoundingBox& box : result.minimizers) {
      if (box.lower[0] <= covered) covered = std::max(covered, box.upper[0]);
    }
    EXPECT_GE(covered, 1e300);
    const std::string plot = plotSvg(model_, outcome.partition.value_or(Partition()), result.x);
    EXPECT_THAT(plot, testing::AllOf(HasSubstr("<polygon"), Not(HasSubstr("nan")), Not(HasSubstr("inf"))));
  }
}

TEST_F(Endings, ACutoffATargetAndAStartHoldOnAnyNumberOfRanks) {
  model_ = parseMinibex("variables x in [0, 9]; y in [0, 9]; maximize sin(x*y) + cos(3*x + y) - x/9;", "model");
  const double maximum = runAlone(model_, settings_, std::chrono::steady_clock::now()).result.upper_bound;
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    SCOPED_TRACE(seed);
    options_ = {};
    options_.method = seed % 3 == 0 ? Method::Auto : Method::Pbb;
    options_.cutoff = maximum + 0.01;
    options_.checkpoint_path = checkpoint_;
    options_.start = {1, 2};
    const Result cut = simulate(seed, makeMethod).result;
    EXPECT_EQ(cut.status, Status::Cutoff);
    EXPECT_GE(cut.lower_bound, std::sin(2) + std::cos(5) - 0.112);
    options_.resume_path = std::exchange(options_.checkpoint_path, "");
    options_.cutoff.reset();
    EXPECT_NEAR(simulate(seed + 1, makeMethod).result.lower_bound, maximum, 2e-6);
    options_.target = maximum - 0.1;
    const Result reached = simulate(seed + 2, makeMethod).result;
    EXPECT_EQ(reached.status, Status::Target);
    EXPECT_TRUE(reached.lower_bound >= maximum - 0.1 && reached.upper_bound >= maximum - 1e-6);
    std::filesystem::remove(checkpoint_);
  }
}

TEST_F(Endings, TheGapsThatTheAdviceNamesHold) {
  const char* model = "variables x in [0, 9]; y in [0, 9]; minimize 500 + sin(x*y) + cos(3*x + y);";
  options_.method = Method::Pbb;
  options_.subset_limit = 100;
  const std::vector<std::string> notes = solve(model).notes;
  const auto note = std::ranges::find_if(notes, [](const std::string& text) { return text.starts_with("these"); });
  ASSERT_NE(note, notes.end());
  const auto number_after = [&](const std::string& flag) { return std::stod(note->substr(note->find(flag) + 9)); };
  options_.abs_gap = number_after("--abs-gap");
  EXPECT_EQ(solve(model).status, Status::Optimal);
  options_.abs_gap = 0;
  options_.rel_gap = number_after("--rel-gap");
  EXPECT_EQ(solve(model).status, Status::Optimal);
  options_.rel_gap /= 1.2;
  EXPECT_EQ(solve(model).status, Status::SubsetLimit);
}

constexpr const char* kLargeFit = "variables a in [0, 1e9]; minimize (a - 1e5)^2 + (3*a - 2e5)^2 + (0.7*a - 2e5)^2;";

TEST_F(Endings, NoiseWidensOnlyAGapThatWasNotSet) {
  constexpr double kMinimum = 22735938989.51382;
  for (const Method method : {Method::Auto, Method::Pbb, Method::Sbb, Method::Ibblc}) {
    options_ = {};
    options_.method = method;
    const Result result = solve(kLargeFit);
    EXPECT_EQ(result.status, Status::Optimal);
    EXPECT_THAT(result.notes, Contains(HasSubstr("rounding noise keeps")));
    EXPECT_NEAR(result.lower_bound, kMinimum, 1e-3);
    EXPECT_NEAR(result.upper_bound, kMinimum, 1e-3);
    EXPECT_LT(result.subsets, 500);
    options_.abs_gap = 1e-6;
    EXPECT_EQ(solve(kLargeFit).status, Status::Stalled);
    options_.abs_gap = Options().abs_gap;
    options_.rel_gap = 0;
    EXPECT_EQ(solve(kLargeFit).status, Status::Stalled);
  }
}

TEST_F(Endings, NoiseEndsASearchOnSeveralRanks) {
  model_ = parseMinibex(
      "variables x in [0, 9]; y in [0, 9]; z in [0, 9];"
      "minimize 1e10*(3.1 + sin(x*y/9) + cos(x + z) + (y - z)^2/7);",
      "model");
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const Result result = simulate(seed, makeMethod).result;
    EXPECT_EQ(result.status, Status::Optimal);
    EXPECT_LT(result.upper_bound - result.lower_bound, 1e-9 * result.lower_bound);
    EXPECT_LT(result.subsets, 2000);
  }
}

TEST_F(Endings, ALargeObjectiveStillGetsTheDefaultGapWhereDoublesAllowIt) {
  const Result result = solve("variables x in [0, 9]; y in [0, 9]; minimize 1e7 + sin(x*y) + cos(3*x + y) + x/9;");
  EXPECT_EQ(result.status, Status::Optimal);
  EXPECT_LE(result.upper_bound - result.lower_bound, 1e-6);
  EXPECT_THAT(result.notes, Not(Contains(HasSubstr("rounding noise"))));
}

}  // namespace
}  // namespace polybb
