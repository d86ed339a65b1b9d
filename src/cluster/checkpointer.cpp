#include "cluster/checkpointer.hpp"

#include <system_error>

#include "checkpoint/fingerprint.hpp"
#include "checkpoint/revision.hpp"

namespace polybb {
namespace {

// Enough to keep the disk busy, and few enough that their pieces take little of rank 0's memory.
constexpr int kWorkersPulledAtOnce = 16;

}  // namespace

Checkpointer::Checkpointer(Host& host, const Crew& crew, const Model& model, const Options& options)
    : host_(host), crew_(crew), options_(options) {
  if (options.resume_path.empty() && options.checkpoint_path.empty()) return;
  const std::uint64_t fingerprint = fingerprintOf(model);
  if (!options.resume_path.empty()) open();
  if (resumed_) {
    past_ = resumed_->summary();
    // A model that a program has built has no text, so any such model's file is taken for its own.
    const bool same_text = model.source_checksum == past_.source_checksum &&
                           (model.source_checksum != 0 || model.has_adjusted_objective_variable);
    if (!(same_text || fingerprint == past_.fingerprint) || past_.variable_count != model.domain.variables.size()) {
      throw InputError(options.resume_path, "the checkpoint belongs to another model; resume it with its own");
    }
    // The same text under another fingerprint was misread, so not even its best point counts.
    if (fingerprint != past_.fingerprint) past_.incumbent = {};
    restarts_ =
        fingerprint != past_.fingerprint || resumed_->version() < leastSoundFormat(model, past_.holds_all_minimizers);
    if (restarts_) {
      resumed_.reset();
      past_.holds_all_minimizers = true;
    }
    if (options.all_minimizers && !past_.holds_all_minimizers) {
      throw InputError(options.resume_path,
                       "the checkpoint's search did not look for all minimizers, and may have dropped some; "
                       "resume it without that option, or start afresh");
    }
  }
  if (!options.checkpoint_path.empty()) checkCheckpointPath(options.checkpoint_path);
  std::error_code missing;
  may_replace_ = (model.source_checksum != 0 || fingerprint == past_.fingerprint) &&
                 std::filesystem::equivalent(options.resume_path, options.checkpoint_path, missing);
  past_.source_checksum = model.source_checksum;
  past_.fingerprint = fingerprint;
  past_.variable_count = model.domain.variables.size();
  if (options.method == Method::Auto && !options.all_minimizers) past_.holds_all_minimizers = false;
  if (!options.checkpoint_path.empty()) version_ = leastSoundFormat(model, past_.holds_all_minimizers);
}

void Checkpointer::open() {
  const Watchdog watchdog([this](std::size_t /*more_bytes*/) -> std::optional<Status> {
    if (host_.wasSignalled()) return Status::Interrupted;
    return host_.now() >= options_.time_limit_seconds ? std::optional(Status::TimeLimit) : std::nullopt;
  });
  try {
    resumed_.emplace(options_.resume_path, watchdog);
  } catch (const Stopped&) {
    was_cut_short_ = true;  // the master finds the same reason to stop
  }
}

template <class Action>
void Checkpointer::write(Action action) {
  try {
    action();
  } catch (const std::system_error& error) {
    error_ = "cannot write the checkpoint " + options_.checkpoint_path + ": " + error.code().message() +
             "; any earlier one is left whole";
    abandon();
  }
}

void Checkpointer::begin() {
  saving_ = true;
  error_.reset();
  unpulled_ = crew_.size();
  write([&] { writer_.emplace(options_.checkpoint_path, version_); });
  for (int i = 0; i < kWorkersPulledAtOnce; ++i) pullFromNextWorker();
}

void Checkpointer::pullFromNextWorker() {
  if (unpulled_ == 0 || !writer_) return;
  host_.send(crew_.addressOf(unpulled_--), Pull{});
  ++pulling_;
}

void Checkpointer::receive(int worker, const ListPiece& piece) {
  if (piece.last) {
    --pulling_;
    pullFromNextWorker();
  } else {
    host_.send(worker, Pull{});
  }
  if (writer_ && piece.chunk.count > 0) write([&] { writer_->add(piece.chunk); });
}

// Stands for all that a cutoff has discarded: a minimizer that the other subsets lack has at least this value, and may
// lie anywhere. So the file holds for any later cutoff, and for none.
Chunk Checkpointer::allValuesFrom(double lower) const {
  const Entry whole = Entry::ofHull(Box(past_.variable_count, wholeLine()), lower);
  const std::array entries{&whole};
  std::span<const Entry* const> unsent(entries);
  return encodeChunk(unsent, past_.variable_count, std::numeric_limits<std::size_t>::max());
}

std::optional<std::string> Checkpointer::end(const Ledger& ledger, const Incumbent& incumbent, const Cutoff& cutoff,
                                             double seconds) {
  saving_ = false;
  if (!writer_) return error_;
  CheckpointSummary summary = past_;
  summary.incumbent = incumbent;
  summary.subsets += ledger.subsets();
  summary.points += ledger.points();
  summary.seconds += seconds;
  write([&] {
    for (std::size_t i = 0; resumed_ && i < resumed_->chunksLeft(); ++i) writer_->add(resumed_->read(i));
    if (cutoff.ceiling < kInfinity && incumbent.value >= cutoff.ceiling) writer_->add(allValuesFrom(cutoff.ceiling));
    // Only now, so that a run that saves nothing changes nothing.
    if (const std::string aside = may_replace_ ? "" : setAside(options_.checkpoint_path); !aside.empty()) {
      note_on_earlier_file_ =
          options_.checkpoint_path + " held a checkpoint that was not resumed; it is kept as " + aside;
    }
    may_replace_ = true;
    writer_->commit(summary);
  });
  writer_.reset();
  return error_;
}

}  // namespace polybb
