#include "checkpoint/checkpoint.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <sstream>
#include <system_error>

#include "checkpoint/portable_archive.hpp"

namespace polybb {
namespace {

constexpr std::string_view kMagic = "POLYBBCK";
constexpr std::uint32_t kFormatVersion = 4;
constexpr std::uint32_t kFirstFormatWithBox = 3;
constexpr std::uint32_t kChunkRecord = 1;
constexpr std::uint32_t kSummaryRecord = 2;
// This much takes a moment, and gives a run with no time left the bounds that were saved.
constexpr std::uint64_t kBytesAlwaysChecked = std::uint64_t{64} << 20;

std::uint32_t recordChecksum(std::string_view head, std::string_view payload) {
  uLong crc = 0;
  for (const std::string_view part : {head, payload}) {
    // A null pointer would make zlib start afresh.
    if (!part.empty())
      crc = crc32_z(crc, static_cast<const Bytef*>(static_cast<const void*>(part.data())), part.size());
  }
  return static_cast<std::uint32_t>(crc);
}

template <class... Fields>
std::string packFields(const Fields&... fields) {
  PortableWriter writer;
  (writer & ... & fields);
  return std::move(writer.bytes);
}

template <class... Fields>
void unpackFields(std::string_view bytes, Fields&... fields) {
  PortableReader reader(bytes);
  (reader & ... & fields);
  if (!reader.atEnd()) throw MalformedBytes("a record is too long");
}

void writeRecord(const AtomicFile& file, std::uint32_t kind, std::string_view payload) {
  const std::string head = packFields(kind, std::uint64_t{payload.size()});
  file.write(head);
  file.write(payload);
  file.write(packFields(recordChecksum(head, payload)));
}

std::unique_ptr<std::istream> openCheckpoint(const std::string& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) {
    throw InputError(path, "cannot read the checkpoint: " + (error ? error.message() : "it is not a regular file"));
  }
  auto stream = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!*stream) throw InputError(path, "cannot read the checkpoint: " + std::generic_category().message(errno));
  return stream;
}

}  // namespace

InputError damagedCheckpoint(const std::string& path, const std::string& reason) {
  return {path, "the checkpoint is damaged (" + reason + "); resume from another copy, or start afresh"};
}

CheckpointWriter::CheckpointWriter(const std::string& path, std::uint32_t version) : file_(path), version_(version) {
  file_.write(std::string(kMagic) + packFields(version));
}

void CheckpointWriter::add(const Chunk& chunk) {
  writeRecord(file_, kChunkRecord, packFields(chunk));
  ++chunk_count_;
}

void CheckpointWriter::commit(const CheckpointSummary& summary) {
  writeRecord(
      file_, kSummaryRecord,
      packFields(chunk_count_, summary) + (version_ >= kFirstFormatWithBox ? packFields(summary.incumbent.x_box) : ""));
  file_.commit();
}

void checkCheckpointPath(const std::string& path) {
  try {
    if (std::filesystem::exists(path)) {
      std::string start(kMagic.size(), '\0');
      const bool is_file = std::filesystem::is_regular_file(path);
      if (is_file) start.resize(std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start)).gcount());
      if (!is_file || !kMagic.starts_with(start)) {
        throw InputError(path, "this is not a checkpoint, so it will not be overwritten; choose another name");
      }
    }
    const AtomicFile trial(path);
  } catch (const std::system_error& error) {
    // The last ranks of a killed job may hold the file for a moment yet.
    if (error.code() == std::errc::device_or_resource_busy) return;
    throw InputError(path, "cannot write a checkpoint here: " + error.code().message());
  }
}

CheckpointReader::CheckpointReader(const std::string& path, const Watchdog& watchdog)
    : CheckpointReader(openCheckpoint(path), path, watchdog) {}

CheckpointReader::CheckpointReader(std::unique_ptr<std::istream> stream, std::string name, const Watchdog& watchdog)
    : stream_(std::move(stream)), name_(std::move(name)) {
  size_ = static_cast<std::uint64_t>(std::max<std::streamoff>(0, stream_->seekg(0, std::ios::end).tellg()));
  stream_->seekg(0);
  try {
    readPreamble();
    readRecords(watchdog);
  } catch (const MalformedBytes& error) {
    throw damagedCheckpoint(name_, error.what());
  }
  std::ranges::sort(places_, std::greater<>(), &Place::lower);
}

void CheckpointReader::readPreamble() {
  if (!kMagic.starts_with(readBytes(std::min<std::uint64_t>(size_, kMagic.size())))) {
    throw InputError(name_, "this is not a polybb checkpoint");
  }
  std::uint32_t version = 0;
  unpackFields(readBytes(sizeof(version)), version);
  if (version == 0) throw MalformedBytes("its format version is 0");
  if (version > kFormatVersion) {
    throw InputError(name_, fmt::format("the checkpoint has format version {}, and this polybb reads up to {}; "
                                        "resume it with a newer polybb",
                                        version, kFormatVersion));
  }
  version_ = version;
}

void CheckpointReader::readRecords(const Watchdog& watchdog) {
  for (;;) {
    if (size_ - position_ > kBytesAlwaysChecked) watchdog.reserve(0);
    const std::uint64_t offset = position_;
    std::uint32_t kind = 0;
    const std::string payload = readRecord(kind);
    if (kind == kSummaryRecord) {
      std::uint64_t chunk_count = 0;
      version_ >= kFirstFormatWithBox ? unpackFields(payload, chunk_count, summary_, summary_.incumbent.x_box)
                                      : unpackFields(payload, chunk_count, summary_);
      if (chunk_count != places_.size()) throw MalformedBytes("records are missing or repeated");
      break;
    }
    if (kind != kChunkRecord) throw MalformedBytes("a record is of no known kind");
    Chunk chunk;
    unpackFields(payload, chunk);
    if (std::isnan(chunk.lower)) throw MalformedBytes("a bound is not a number");
    places_.push_back({offset, chunk.lower});
    subsets_left_ += chunk.count;
  }
  if (position_ != size_) throw MalformedBytes("bytes follow its end");
  const Incumbent& best = summary_.incumbent;
  const bool is_point = best.value < kInfinity && best.x.size() >= summary_.variable_count &&
                        std::ranges::all_of(best.x, [](double x) { return std::isfinite(x); });
  const auto holds = [](const Interval& side, double x) { return isBounded(side) && contains(side, x); };
  if (!best.x_box.empty() && !std::ranges::equal(best.x_box, best.x, holds))
    throw MalformedBytes("its best point is outside its box");
  if (best.value != kInfinity && !is_point) throw MalformedBytes("its best point is no point");
}

std::string CheckpointReader::readBytes(std::uint64_t count) {
  if (count > size_ - position_) {
    throw InputError(name_, "the checkpoint is truncated; resume from a complete copy, or start afresh");
  }
  std::string bytes(count, '\0');
  if (!stream_->read(bytes.data(), std::ssize(bytes))) throw InputError(name_, "cannot read the checkpoint");
  position_ += count;
  return bytes;
}

std::string CheckpointReader::readRecord(std::uint32_t& kind) {
  const std::uint64_t offset = position_;
  std::uint64_t length = 0;
  const std::string head = readBytes(sizeof(kind) + sizeof(length));
  unpackFields(head, kind, length);
  std::string payload = readBytes(length);
  std::uint32_t checksum = 0;
  unpackFields(readBytes(sizeof(checksum)), checksum);
  if (checksum != recordChecksum(head, payload)) {
    throw damagedCheckpoint(name_, fmt::format("wrong checksum in the record at byte {}", offset));
  }
  return payload;
}

Chunk CheckpointReader::read(std::size_t index) {
  position_ = places_[index].offset;
  stream_->seekg(static_cast<std::streamoff>(position_));
  std::uint32_t kind = 0;
  Chunk chunk;
  unpackFields(readRecord(kind), chunk);
  return chunk;
}

Chunk CheckpointReader::takeLowest() {
  Chunk chunk = read(places_.size() - 1);
  places_.pop_back();
  subsets_left_ -= chunk.count;
  return chunk;
}

std::uint64_t verifyCheckpointBytes(std::string_view bytes) {
  const std::string name = "checkpoint";
  CheckpointReader reader(std::make_unique<std::istringstream>(std::string(bytes)), name);
  std::uint64_t count = 0;
  try {
    while (reader.chunksLeft() > 0) count += decodeChunk(reader.takeLowest(), reader.summary().variable_count).size();
  } catch (const MalformedBytes& error) {
    throw damagedCheckpoint(name, error.what());
  }
  return count;
}

}  // namespace polybb
