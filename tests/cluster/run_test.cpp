#include "cluster/run.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <numeric>
#include <utility>

#include "checkpoint/checkpoint.hpp"
#include "io/read/minibex.hpp"
#include "io/read/model_file.hpp"
#include "polybb/error.hpp"

namespace polybb {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr std::array kAllMethods{Method::Auto, Method::Pbb, Method::Sbb, Method::Ibblc};
constexpr const char* kSamples = POLYBB_SOURCE_DIR "/tests/cluster/samples/";

// The minimum is 0, at (1, 1) and (-1, -1).
Model twoWells() {
  std::ifstream file(std::string(kSamples) + "two-wells.bch");
  return parseMinibex(std::string(std::istreambuf_iterator<char>(file), {}), "two-wells.bch");
}

void expectValidForTwoWells(const Result& result) {
  EXPECT_LE(result.lower_bound, 0);
  EXPECT_GE(result.upper_bound, 0);
  for (const double x : {-1, 1}) {
    EXPECT_TRUE(std::ranges::any_of(result.minimizers, [&](const BoundingBox& box) {
      return box.lower[0] <= x && x <= box.upper[0] && box.lower[1] <= x && x <= box.upper[1];
    })) << x;
  }
}

class RunAlone : public testing::Test {
 protected:
  void SetUp() override {
    std::filesystem::create_directory(folder_);
    options_.method = Method::Pbb;
    options_.all_minimizers = true;
  }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  Result solve(const Model& model) { return runAlone(model, settings_, std::chrono::steady_clock::now()).result; }
  Result solve(const char* text) { return solve(parseMinibex(text, "model")); }

  const std::string folder_ = testing::TempDir() + "runs-" + std::to_string(getpid());
  const std::string checkpoint_ = folder_ + "/run.ckpt";
  Settings settings_;
  Options& options_ = settings_.options;
};

TEST_F(RunAlone, GivesBoundsOnTheMaximumForMaximize) {
  const Result result = solve("variables x in [0, 3]; maximize 5 - (x - 1)^2;");
  EXPECT_EQ(result.status, Status::Optimal);
  EXPECT_THAT(result.lower_bound, testing::AllOf(testing::Le(5), testing::Ge(5 - 1e-6)));
  EXPECT_THAT(result.upper_bound, testing::AllOf(testing::Ge(5), testing::Le(5 + 1e-6)));
  EXPECT_EQ(result.ranks.size(), 1);
}

TEST_F(RunAlone, TellsAnEmptySetFromAnObjectiveThatIsNowhereDefined) {
  const auto undefined = Contains(HasSubstr("defined at no point"));
  const Result empty = solve("variables x in [0, 1]; y in [0, 1]; minimize x*y; constraints x + y >= 3; end");
  EXPECT_EQ(empty.status, Status::Infeasible);
  EXPECT_THAT(empty.notes, testing::Not(undefined));
  const Result nowhere = solve("variables x in [1, 2]; minimize sqrt(-x);");
  EXPECT_EQ(nowhere.status, Status::Infeasible);
  EXPECT_THAT(nowhere.notes, undefined);
}

TEST_F(RunAlone, StallsAtAPoleAndOnASingularLine) {
  options_.checkpoint_path = checkpoint_;
  for (const char* text : {"variables x in [0, 2]; minimize 1/(x - 0.7);",
                           "variables x in [0, 2]; y in [0, 2]; minimize sin(y)/(x + y - 0.7)^2 - 1/(x + y - 0.7);"}) {
    options_.resume_path.clear();
    for (int run = 0; run < 2; ++run, options_.resume_path = checkpoint_) {
      const Result result = solve(text);
      EXPECT_EQ(result.status, Status::Stalled);
      const std::vector<double>& corner = result.stalled_at.lower;
      EXPECT_NEAR(std::accumulate(corner.begin(), corner.end(), 0.0), 0.7, 1e-3);
    }
  }
}

TEST_F(RunAlone, ReportsThePoleThatIsApproached) {
  options_.method = Method::Auto;
  EXPECT_GT(solve("variables x in [-1, 0]; y in [1, 2]; z in [-1, 0]; w in [0.1, 3]; "
                  "maximize 3*w + 0.1 - z - tan(3*w + 0.1);")
                .lower_bound,
            1e6);
  options_.checkpoint_path = checkpoint_;
  for (const char* text : {"variables x in [0, 2]; minimize 1/(x - 0.7);",
                           "variables x in [0, 2]; y in [0, 2]; minimize sin(y)/(x + y - 0.7) - 2/(x + y - 0.7)^2;"}) {
    options_.resume_path.clear();
    for (int run = 0; run < 2; ++run, options_.resume_path = checkpoint_) {
      const Result result = solve(text);
      EXPECT_EQ(result.status, Status::Unbounded);
      EXPECT_NEAR(std::accumulate(result.x.begin(), result.x.end(), 0.0), 0.7, 1e-6);
      EXPECT_LT(result.upper_bound, -1e6);
      EXPECT_THAT(result.notes, testing::Contains(testing::HasSubstr("falls without limit")));
    }
  }
}

TEST_F(RunAlone, StallsWhereALimitIsOutOfReach) {
  options_.checkpoint_path = checkpoint_;
  for (int run = 0; run < 2; ++run, options_.resume_path = checkpoint_) {
    const Result result = solve("variables x in [0, 2]; minimize atan(ln(abs(x - 0.7)));");
    EXPECT_EQ(result.status, Status::Stalled);
    EXPECT_NEAR(result.stalled_at.lower.at(0), 0.7, 1e-3);
  }
}

TEST_F(RunAlone, CallsBackInTheCallersRoundingModeAndStopsWhenTold) {
  const RoundingScope downward(FE_DOWNWARD);
  options_.progress_every_seconds = 0;
  options_.progress = [](const Progress& progress) {
    EXPECT_EQ(std::fegetround(), FE_DOWNWARD);
    EXPECT_LE(progress.lower_bound, 0);
    return progress.open_subsets == 0;
  };
  const Result result = solve(twoWells());
  EXPECT_EQ(result.status, Status::Interrupted);
  EXPECT_EQ(std::fegetround(), FE_DOWNWARD);
  expectValidForTwoWells(result);

  options_.progress = [](const Progress& /*progress*/) -> bool { throw std::domain_error("the caller's own"); };
  EXPECT_THROW(solve(twoWells()), std::domain_error);
}

TEST_F(RunAlone, ARunWithNoTimeAtAllIsValidAndResumes) {
  options_.time_limit_seconds = 0;
  options_.checkpoint_path = checkpoint_;
  for (int run = 0; run < 2; ++run, options_.resume_path = checkpoint_) {
    const Result stopped = solve(twoWells());
    EXPECT_EQ(stopped.status, Status::TimeLimit);
    expectValidForTwoWells(stopped);
  }
  options_.time_limit_seconds = kInfinity;
  EXPECT_EQ(solve(twoWells()).status, Status::Optimal);
}

TEST_F(RunAlone, ATimeLimitCutsShortTheCheckOfALongCheckpointAndLeavesIt) {
  options_.checkpoint_path = checkpoint_;
  options_.subset_limit = 10;
  solve(twoWells());
  {
    CheckpointReader reader(checkpoint_);
    CheckpointWriter writer(checkpoint_);
    Chunk chunk = reader.takeLowest();
    for (; chunk.bytes.size() < 1'000'000; chunk.count *= 2) chunk.bytes += chunk.bytes;
    for (std::size_t bytes = 0; bytes < 70'000'000; bytes += chunk.bytes.size()) writer.add(chunk);
    writer.commit(reader.summary());
  }
  const std::uint64_t stored = CheckpointReader(checkpoint_).subsetsLeft();
  options_.resume_path = checkpoint_;
  options_.time_limit_seconds = 0;
  const Result result = solve(twoWells());
  EXPECT_EQ(result.status, Status::TimeLimit);
  EXPECT_THAT(result.notes, Contains(HasSubstr("while it checked the checkpoint")));
  expectValidForTwoWells(result);
  EXPECT_EQ(CheckpointReader(checkpoint_).subsetsLeft(), stored);
}

TEST_F(RunAlone, ASearchInSlicesDoesHardlyMoreWorkThanInOnePiece) {
  for (const Method method : kAllMethods) {
    options_ = {};
    options_.method = method;
    options_.all_minimizers = true;
    const Result whole = solve(twoWells());
    options_.checkpoint_path = checkpoint_;
    options_.subset_limit = whole.subsets / 5 + 1;
    Result sliced = solve(twoWells());
    options_.resume_path = checkpoint_;
    for (int slice = 0; slice < 10 && sliced.status == Status::SubsetLimit; ++slice) {
      expectValidForTwoWells(sliced);
      sliced = solve(twoWells());
    }
    EXPECT_EQ(sliced.status, Status::Optimal);
    expectValidForTwoWells(sliced);
    EXPECT_LE(sliced.subsets, whole.subsets * 3 / 2);
  }
}

TEST_F(RunAlone, AnyMethodTightensTheGapOfAnyOther) {
  for (const Method first : kAllMethods) {
    for (const Method second : kAllMethods) {
      options_.method = first;
      options_.abs_gap = 0.1;
      options_.checkpoint_path = checkpoint_;
      options_.resume_path.clear();
      EXPECT_EQ(solve(twoWells()).status, Status::Optimal);
      options_.method = second;
      options_.abs_gap = 1e-7;
      options_.resume_path = std::exchange(options_.checkpoint_path, "");
      const Result result = solve(twoWells());
      EXPECT_EQ(result.status, Status::Optimal);
      EXPECT_LE(result.upper_bound - result.lower_bound, 1e-7);
      expectValidForTwoWells(result);
    }
  }
}

// These files stand for those that users hold. Never replace one: add another.
TEST_F(RunAlone, StoredCheckpointsResumeWithEveryMethod) {
  Model model = twoWells();
  model.source_checksum = 0;  // so that the fingerprint has to match
  int samples = 0;
  for (const auto& file : std::filesystem::directory_iterator(kSamples)) {
    if (file.path().extension() != ".ckpt") continue;
    SCOPED_TRACE(file.path());
    ++samples;
    options_.resume_path = file.path();
    const CheckpointSummary stored = CheckpointReader(options_.resume_path).summary();
    for (const Method method : kAllMethods) {
      options_.method = method;
      const Result result = solve(model);
      EXPECT_EQ(result.status, Status::Optimal);
      EXPECT_GT(result.subsets, stored.subsets);
      EXPECT_LE(result.upper_bound, stored.incumbent.value);
      expectValidForTwoWells(result);
    }
  }
  EXPECT_GE(samples, kAllMethods.size());
}

// Release 0.2.0 wrote these in the middle of their searches, in the formats 3, 2, 1 and 1.
TEST_F(RunAlone, SoundCheckpointsGoOnWithTheirBounds) {
  for (const char* name : {"curved.bch", "power.bch", "open.bch", "blocks.bch"}) {
    SCOPED_TRACE(name);
    const std::string path = std::string(kSamples) + "released/" + name;
    NlHeader header;
    const Model model = readModelFile(path, header).finish().model;
    options_ = {};
    const Result fresh = solve(model);
    options_.resume_path = path + ".ckpt";
    const Result resumed = solve(model);
    EXPECT_EQ(resumed.status, Status::Optimal);
    EXPECT_TRUE(resumed.lower_bound <= fresh.upper_bound && fresh.lower_bound <= resumed.upper_bound);
    EXPECT_THAT(resumed.notes, Contains(HasSubstr("resumed after")));
    options_.subset_limit = 0;
    EXPECT_EQ(solve(model).lower_bound, CheckpointReader(options_.resume_path).lowest());
  }
}

// Both inner sums are undefined in the middle of the box, so no value there tells them apart.
TEST_F(RunAlone, ResumesAModelWhoseTermsWereSwapped) {
  const auto model = [](const std::string& a, const std::string& b) {
    return parseMinibex("variables x in [-4, 4]; y in [-3, 4]; z in [-3, 4]; minimize " + a + " + " + b +
                            " + (x - 1)^2/5 + (y - 3)^2/6 + (z - 2)^2;",
                        "model");
  };
  const std::string first = "sin(10*(sqrt(x) + y - z))";
  const std::string second = "3*sin(3*(sqrt(x) + 2*y + z))";
  for (const std::uint64_t subsets : {5, 9, 13, 17}) {
    options_ = {};
    options_.subset_limit = subsets;
    options_.checkpoint_path = checkpoint_;
    solve(model(first, second));
    options_ = {};
    options_.resume_path = checkpoint_;
    const Result result = solve(model(second, first));
    EXPECT_NEAR(result.lower_bound, -3.96300, 1e-5);
    EXPECT_THAT(result.notes, Contains(HasSubstr("resumed after")));
  }
}

// Releases wrote these after they had lost the minimizer, or misread the file.
TEST_F(RunAlone, UnsoundCheckpointsOpenAndTheSearchBeginsAgain) {
  options_ = {};
  for (const auto& [name, minimum] :
       {std::pair("zero-base-root.bch", 0.0), std::pair("exponent-that-cancels.bch", 0.0),
        std::pair("zero-base-objective-variable.bch", 0.0), std::pair("fixed-exponent.nl", -1.0),
        std::pair("deep-logarithm.bch", 2.828427), std::pair("saved-terms-swapped.bch", -3.963),
        std::pair("relaxed-objective.bch", -0.1)}) {
    SCOPED_TRACE(name);
    const std::string path = std::string(kSamples) + "unsound/" + name;
    NlHeader header;
    const Rational relax(std::string_view(name).starts_with("relaxed") ? "1/10" : "0");
    const Model model = readModelFile(path, header).finish({relax, 0}).model;
    options_.resume_path = path + ".ckpt";
    options_.checkpoint_path = folder_ + "/again.ckpt";
    for (const char* note : {"began again", "resumed after"}) {
      const Result result = solve(model);
      EXPECT_EQ(result.status, Status::Optimal);
      EXPECT_NEAR(result.lower_bound, minimum, 1e-5);
      EXPECT_NEAR(result.upper_bound, minimum, 1e-5);
      EXPECT_THAT(result.notes, testing::Contains(HasSubstr(note)));
      options_.resume_path = options_.checkpoint_path;
    }
  }
}

// Gives one of the subset's indices or sizes a value that the model does not have.
void misnumber(Subset& subset, std::size_t which) {
  constexpr std::uint32_t kBeyond = 1U << 30U;
  if (auto* polytope = std::get_if<Polytope>(&subset.shape)) {
    (which % 2 == 0 ? polytope->face : polytope->planes).push_back({.number = kBeyond});
    return;
  }
  auto& region = std::get<Region>(subset.shape);
  if (which % 4 == 0) region.split_quantity = kBeyond;
  if (which % 4 == 1) region.split_facets = {kBeyond};
  if (which % 4 == 2) region.restrictions.push_back({kBeyond, Interval(0.0)});
  if (which % 4 == 3) region.box.emplace_back(0.0);
}

TEST_F(RunAlone, AStoredSubsetWithUnknownNumbersIsTakenUpByItsHull) {
  for (std::size_t trial = 0; trial < 4 * kAllMethods.size(); ++trial) {
    options_.method = kAllMethods[trial / 4];
    options_.abs_gap = 0.1;
    options_.checkpoint_path = checkpoint_;
    options_.resume_path.clear();
    solve(twoWells());

    CheckpointReader reader(checkpoint_);
    CheckpointWriter writer(checkpoint_);
    ASSERT_GT(reader.subsetsLeft(), 0);
    while (reader.chunksLeft() > 0) {
      for (Entry& entry : decodeChunk(reader.takeLowest(), 2)) {
        misnumber(entry.subset, trial);
        const std::array<const Entry*, 1> one{&entry};
        std::span<const Entry* const> unwritten = one;
        writer.add(encodeChunk(unwritten, 2, 1));
      }
    }
    writer.commit(reader.summary());

    options_.abs_gap = 1e-12;
    options_.resume_path = std::exchange(options_.checkpoint_path, "");
    const Result result = solve(twoWells());
    EXPECT_EQ(result.status, Status::Optimal) << trial;
    expectValidForTwoWells(result);
  }
}

TEST_F(RunAlone, ACheckpointFitsItsModelInAnyWordingAndNoOther) {
  options_.checkpoint_path = checkpoint_;
  solve("variables x in [0, 1]; y in [0, 1]; minimize x^3 - x*y; constraints x + y <= 1; end");
  options_.resume_path = std::exchange(options_.checkpoint_path, "");
  EXPECT_NO_THROW(solve("variables a in [0, 1.0]; b in [0, 1]; minimize -b*a + a^3; constraints a + b <= 1; end"));
  for (const char* other : {"variables x in [0, 1]; y in [0, 1]; minimize x^4 - x*y; constraints x + y <= 1; end",
                            "variables x in [0, 1]; y in [0, 1]; minimize y^3 - x*y; constraints x + y <= 1; end",
                            "variables x in [0, 1]; y in [0, 1]; maximize x*y - x^3; constraints x + y <= 1; end",
                            "variables x in [0, 1]; y in [0, 2]; minimize x^3 - x*y; constraints x + y <= 1; end",
                            "variables x in [0, 1]; y in [0, 1]; minimize x^3 - x*y; constraints x + y >= 1; end"}) {
    EXPECT_THAT([&] { solve(other); }, ThrowsMessage<InputError>(HasSubstr("another model"))) << other;
  }
}

TEST_F(RunAlone, ASearchThatMayHaveDroppedMinimizersCannotListThemLater) {
  options_.method = Method::Auto;
  options_.all_minimizers = false;
  options_.checkpoint_path = checkpoint_;
  solve(twoWells());
  options_.method = Method::Pbb;
  options_.resume_path = checkpoint_;
  solve(twoWells());
  options_.all_minimizers = true;
  EXPECT_THAT([&] { solve(twoWells()); }, ThrowsMessage<InputError>(HasSubstr("all minimizers")));
}

TEST_F(RunAlone, ACheckpointThatCannotBeWrittenCostsNoResult) {
  options_.checkpoint_path = checkpoint_;
  options_.checkpoint_every_seconds = 1e-9;
  options_.progress_every_seconds = 0;
  options_.progress = [&](const Progress& /*progress*/) {
    std::filesystem::remove_all(folder_);
    return true;
  };
  int warnings = 0;
  settings_.warn = [&](const std::string& /*message*/) { ++warnings; };
  const Outcome outcome = runAlone(twoWells(), settings_, std::chrono::steady_clock::now());
  EXPECT_EQ(outcome.result.status, Status::Optimal);
  EXPECT_THAT(outcome.checkpoint_error, HasSubstr("No such file"));
  EXPECT_THAT(outcome.result.notes, Contains(outcome.checkpoint_error));
  EXPECT_EQ(warnings, 1);
}

}  // namespace
}  // namespace polybb
