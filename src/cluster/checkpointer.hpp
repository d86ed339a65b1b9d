#pragma once

#include <optional>

#include "checkpoint/checkpoint.hpp"
#include "cluster/protocol/groups.hpp"
#include "cluster/protocol/ledger.hpp"
#include "search/settings.hpp"

namespace polybb {

// The master's dealings with checkpoints. Subsets stream between the file and the workers a chunk at a time, so
// rank 0 never holds the whole search.
class Checkpointer {
 public:
  // Throws InputError if the checkpoint to resume does not fit, or if none can be written.
  Checkpointer(Host& host, const Crew& crew, const Model& model, const Options& options);

  // The checkpoint that this run resumes, with the chunks that no worker has got yet; or null.
  [[nodiscard]] CheckpointReader* resumed() { return resumed_ ? &*resumed_ : nullptr; }
  // Whether the subsets of the checkpoint could not be trusted, so that the search begins again.
  [[nodiscard]] bool restarts() const { return restarts_; }
  // Whether a limit or a signal came while the checkpoint was being checked. Then nothing of it is used, and none is
  // written, since that would replace a search by an empty one.
  [[nodiscard]] bool wasCutShort() const { return was_cut_short_; }
  [[nodiscard]] bool writes() const { return !options_.checkpoint_path.empty() && !was_cut_short_; }
  // Says where a checkpoint went that was in the way of this run's first; empty if none was.
  [[nodiscard]] const std::string& noteOnEarlierFile() const { return note_on_earlier_file_; }
  // What earlier runs have done.
  [[nodiscard]] const CheckpointSummary& past() const { return past_; }

  // There must be no transfer from begin() to end(). Then each subset stays with one worker, and the workers'
  // lists make a consistent whole, whenever each is read.
  void begin();
  void receive(int worker, const ListPiece& piece);
  [[nodiscard]] bool isSaving() const { return saving_; }
  [[nodiscard]] bool hasAllPieces() const { return pulling_ == 0; }
  // Returns why the checkpoint could not be written, or nothing if it was.
  std::optional<std::string> end(const Ledger& ledger, const Incumbent& incumbent, const Cutoff& cutoff,
                                 double seconds);
  // Leaves the previous checkpoint in place, and ignores the pieces still to come.
  void abandon() { writer_.reset(); }

 private:
  void open();
  void pullFromNextWorker();
  [[nodiscard]] Chunk allValuesFrom(double lower) const;
  template <class Action>
  void write(Action action);

  Host& host_;
  const Crew& crew_;
  const Options& options_;
  std::optional<CheckpointReader> resumed_;
  CheckpointSummary past_;
  bool restarts_ = false;
  bool was_cut_short_ = false;
  std::uint32_t version_ = 1;
  bool may_replace_ = false;  // whether the file at the path is this search's own, or has been set aside
  std::string note_on_earlier_file_;

  bool saving_ = false;
  std::optional<CheckpointWriter> writer_;
  std::optional<std::string> error_;
  int unpulled_ = 0;  // workers not yet asked
  int pulling_ = 0;   // workers asked that have not sent their last piece
};

}  // namespace polybb
