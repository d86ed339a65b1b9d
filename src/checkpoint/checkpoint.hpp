#pragma once

#include <istream>
#include <memory>
#include <string>
#include <string_view>

#include "checkpoint/chunk.hpp"
#include "io/text/atomic_file.hpp"
#include "polybb/error.hpp"
#include "search/frontier.hpp"
#include "support/watchdog.hpp"

// docs/internals/checkpoint-format.md describes the format.

namespace polybb {

// All that a checkpoint holds besides subsets.
struct CheckpointSummary {
  std::uint64_t source_checksum = 0;
  std::uint64_t fingerprint = 0;
  std::uint64_t variable_count = 0;
  bool holds_all_minimizers = true;
  Incumbent incumbent;
  // Over all runs so far.
  std::uint64_t subsets = 0;
  std::uint64_t points = 0;
  double seconds = 0;

  // Spelled out, since the format must not follow changes to Incumbent.
  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& source_checksum& fingerprint& variable_count& holds_all_minimizers;
    archive& incumbent.value& incumbent.x& subsets& points& seconds;
  }
};

// Throws std::system_error. Until commit() succeeds, an earlier checkpoint at the path stays whole.
class CheckpointWriter {
 public:
  explicit CheckpointWriter(const std::string& path, std::uint32_t version = 1);
  void add(const Chunk& chunk);
  void commit(const CheckpointSummary& summary);

 private:
  AtomicFile file_;
  std::uint32_t version_;
  std::uint64_t chunk_count_ = 0;
};

// Throws InputError unless a checkpoint can be written at `path` without destroying some other file.
void checkCheckpointPath(const std::string& path);

// Verifies a whole checkpoint, then hands out its chunks one by one. Throws InputError.
class CheckpointReader {
 public:
  // The file stays open, so it may be replaced meanwhile. The check of a long one may throw Stopped.
  explicit CheckpointReader(const std::string& path, const Watchdog& watchdog = {});
  CheckpointReader(std::unique_ptr<std::istream> stream, std::string name, const Watchdog& watchdog = {});

  [[nodiscard]] const CheckpointSummary& summary() const { return summary_; }
  [[nodiscard]] std::uint32_t version() const { return version_; }

  // These refer to the chunks not yet taken, which are in the order of falling bounds.
  [[nodiscard]] std::size_t chunksLeft() const { return places_.size(); }
  [[nodiscard]] std::uint64_t subsetsLeft() const { return subsets_left_; }
  [[nodiscard]] double lowest() const { return places_.empty() ? kInfinity : places_.back().lower; }
  Chunk read(std::size_t index);
  Chunk takeLowest();

 private:
  struct Place {
    std::uint64_t offset;
    double lower;
  };

  void readPreamble();
  void readRecords(const Watchdog& watchdog);
  std::string readBytes(std::uint64_t count);
  // The payload of the record at the current position.
  std::string readRecord(std::uint32_t& kind);

  std::unique_ptr<std::istream> stream_;
  std::string name_;
  std::uint32_t version_ = 0;
  std::uint64_t size_ = 0;
  std::uint64_t position_ = 0;
  CheckpointSummary summary_;
  std::vector<Place> places_;
  std::uint64_t subsets_left_ = 0;
};

InputError damagedCheckpoint(const std::string& path, const std::string& reason);

// Reads all of a checkpoint that is held in memory, and returns the number of its subsets. Throws InputError.
std::uint64_t verifyCheckpointBytes(std::string_view bytes);

}  // namespace polybb
