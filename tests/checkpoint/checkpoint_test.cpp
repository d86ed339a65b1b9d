#include "checkpoint/checkpoint.hpp"

#include <gmock/gmock.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <fstream>

#include "checkpoint/portable_archive.hpp"

namespace polybb {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

Chunk chunkOf(const Entry& entry) {
  const std::array<const Entry*, 1> pointers{&entry};
  std::span<const Entry* const> entries = pointers;
  return encodeChunk(entries, 2, 1000);
}

// Two variables and a weight.
Entry sampleEntry(double lower) {
  Entry entry = Entry::ofHull({between(0, 1), between(-2, 0.1), between(0, 1)}, lower);
  entry.layout = 5;
  std::get<Region>(entry.subset.shape).restrictions = {{3, between(-kInfinity, 4)}};
  return entry;
}

template <class T>
std::string portableBytes(const T& value) {
  PortableWriter writer;
  writer& value;
  return writer.bytes;
}

TEST(Chunk, KeepsTheAssumptionsOfARegionUnlessTheyAreMalformed) {
  Entry entry = sampleEntry(-1);
  auto& region = std::get<Region>(entry.subset.shape);
  BlockClaim claim{2, -kInfinity, {0.5}, true, kInfinity, -1.5, 0.25, ~std::uint64_t{0}};
  region.claim = std::make_shared<const BlockClaim>(claim);
  region.part = std::make_shared<const PartLabel>(PartLabel{{between(-4, 4)}, 9});
  region.warm = {{0.25F}, {7, 1}};
  const Entry read = decodeChunk(chunkOf(entry), 2).at(0);
  EXPECT_EQ(portableBytes(read), portableBytes(entry));
  EXPECT_EQ(std::get<Region>(read.subset.shape).claim->later, 0.25);

  claim.threshold = std::numeric_limits<double>::quiet_NaN();
  region.claim = std::make_shared<const BlockClaim>(claim);
  EXPECT_EQ(decodeChunk(chunkOf(entry), 2).at(0).layout, Entry::kHullOnly);
}

class CheckpointFile : public testing::Test {
 protected:
  void SetUp() override {
    std::filesystem::create_directory(folder_);
    save(1);
  }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  void save(double best) const {
    CheckpointWriter writer(path_);
    for (const double lower : {-2, -3, -1}) writer.add(chunkOf(sampleEntry(lower)));
    writer.commit({.variable_count = 2, .incumbent = {best, {0.5, 0}}, .subsets = 12});
  }
  [[nodiscard]] std::string bytes() const {
    std::ifstream file(path_, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }

  const std::string folder_ = testing::TempDir() + "checkpoints-" + std::to_string(getpid());
  const std::string path_ = folder_ + "/run.ckpt";
};

TEST(PortableArchive, IsLittleEndianWithLengthsOf64Bits) {
  using namespace std::string_literals;
  EXPECT_EQ(portableBytes(std::vector<std::uint32_t>{0x01020304}), "\1\0\0\0\0\0\0\0\4\3\2\1"s);
  EXPECT_EQ(portableBytes(between(-2, 2)), "\0\0\0\0\0\0\0\xc0\0\0\0\0\0\0\0\x40"s);
}

TEST_F(CheckpointFile, GivesBackItsSubsetsLowestFirstEvenOnceReplaced) {
  CheckpointReader reader(path_);
  save(0);
  EXPECT_EQ(reader.summary().incumbent.value, 1);
  EXPECT_EQ(reader.summary().subsets, 12);
  for (const double lower : {-3, -2, -1}) {
    EXPECT_EQ(reader.lowest(), lower);
    EXPECT_EQ(portableBytes(decodeChunk(reader.takeLowest(), 2).at(0)), portableBytes(sampleEntry(lower)));
  }
  EXPECT_EQ(reader.subsetsLeft(), 0);
}

TEST_F(CheckpointFile, EveryTruncationAndEveryFlippedBitIsNoticed) {
  const std::string whole = bytes();
  ASSERT_EQ(verifyCheckpointBytes(whole), 3);
  for (std::size_t at = 0; at < whole.size(); ++at) {
    EXPECT_THAT([&] { verifyCheckpointBytes(whole.substr(0, at)); }, ThrowsMessage<InputError>(HasSubstr("truncated")));
    for (unsigned bit = 0; bit < 8; ++bit) {
      std::string flipped = whole;
      flipped[at] = static_cast<char>(flipped[at] ^ (1U << bit));
      ASSERT_THROW(verifyCheckpointBytes(flipped), InputError) << at;
    }
  }
  EXPECT_THROW(verifyCheckpointBytes(whole + "x"), InputError);
}

TEST_F(CheckpointFile, AMissingRecordIsNoticed) {
  const std::size_t record_size = 16 + portableBytes(chunkOf(sampleEntry(0))).size();
  EXPECT_THAT([&] { verifyCheckpointBytes(bytes().erase(12, record_size)); },
              ThrowsMessage<InputError>(HasSubstr("missing")));
}

TEST_F(CheckpointFile, ABestPointThatIsShortOrNotFiniteIsNoticed) {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  for (const Incumbent& best : std::vector<Incumbent>{
           {1, {}}, {1, {0}}, {1, {0, nan}}, {1, {0, 0, kInfinity}}, {nan, {0, 0}}, {-kInfinity, {0}}}) {
    CheckpointWriter(path_).commit({.variable_count = 2, .incumbent = best});
    EXPECT_THAT([&] { const CheckpointReader reader(path_); }, ThrowsMessage<InputError>(HasSubstr("no point")));
  }
}

TEST_F(CheckpointFile, ANewerVersionAndAnotherKindOfFileAreNamed) {
  EXPECT_THAT([&] { verifyCheckpointBytes(bytes().replace(8, 1, "\5")); },
              ThrowsMessage<InputError>(HasSubstr("newer polybb")));
  EXPECT_THAT([] { verifyCheckpointBytes("variables x;"); },
              ThrowsMessage<InputError>(HasSubstr("not a polybb checkpoint")));
  EXPECT_THAT([&] { CheckpointReader reader(path_ + "x"); }, ThrowsMessage<InputError>(HasSubstr("No such file")));
}

TEST_F(CheckpointFile, AFailedWriteLeavesThePreviousOneAndNoOtherFile) {
  const std::string before = bytes();
  rlimit saved{};
  getrlimit(RLIMIT_FSIZE, &saved);
  const rlimit small{100, saved.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  EXPECT_THROW(save(0), std::system_error);
  setrlimit(RLIMIT_FSIZE, &saved);
  static_cast<void>(std::signal(SIGXFSZ, handler));
  EXPECT_EQ(bytes(), before);
  EXPECT_FALSE(std::filesystem::exists(path_ + ".tmp"));
}

TEST_F(CheckpointFile, TwoWritersDoNotMix) {
  CheckpointWriter first(path_);
  EXPECT_THROW(save(0), std::system_error);
  first.commit({});
  EXPECT_EQ(verifyCheckpointBytes(bytes()), 0);
}

TEST_F(CheckpointFile, OnlyACheckpointMayBeOverwritten) {
  EXPECT_NO_THROW(checkCheckpointPath(path_));
  std::ofstream(path_) << "variables x;";
  EXPECT_THAT([&] { checkCheckpointPath(path_); }, ThrowsMessage<InputError>(HasSubstr("not be overwritten")));
  EXPECT_THROW(checkCheckpointPath(folder_), InputError);
  EXPECT_THAT([&] { checkCheckpointPath(folder_ + "/no/run.ckpt"); },
              ThrowsMessage<InputError>(HasSubstr("No such file")));
}

TEST(Chunk, AShapeFromAnotherReleaseComesBackAsItsHull) {
  PortableWriter writer;
  writer & -1.0 & Box{between(0, 1), between(2, 3)} & (portableBytes(sampleEntry(-1)) + "a new field");
  const Entry entry = decodeChunk({-1, 1, writer.bytes}, 2).at(0);
  EXPECT_EQ(portableBytes(entry), portableBytes(Entry::ofHull({between(0, 1), between(2, 3)}, -1)));
}

TEST(Chunk, AnyDamageIsRefusedOrLeavesAProperSubset) {
  const Chunk whole = chunkOf(sampleEntry(-1));
  for (std::size_t at = 0; at < whole.bytes.size(); ++at) {
    Chunk damaged = whole;
    damaged.bytes[at] = '\xff';
    try {
      for (const Entry& entry : decodeChunk(damaged, 2)) {
        EXPECT_GE(entry.subset.lower, whole.lower);
        EXPECT_GE(entry.subset.hull().size(), 2);
        EXPECT_TRUE(std::ranges::none_of(entry.subset.hull(), [](const Interval& x) { return isEmpty(x); }));
      }
    } catch (const MalformedBytes&) {
      EXPECT_LT(at, 56) << "the bound, the hull and the shape's length come first, and only they are essential";
    }
  }
}

}  // namespace
}  // namespace polybb
