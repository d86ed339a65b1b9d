#pragma once

#include <exception>
#include <string>
#include <variant>
#include <vector>

#include "checkpoint/chunk.hpp"
#include "polybb/result.hpp"
#include "search/frontier.hpp"

// The protocol. It assumes only what MPI promises: messages from one sender to one receiver arrive in order.

namespace polybb {

// Workers have the addresses 1, 2, ...
inline constexpr int kMaster = 0;

// From the master.

// Give some subsets with bounds below `below` to `receiver`. The parcel is sent even if it is empty.
struct Donate {
  std::uint64_t transfer = 0;
  int receiver = 0;
  double below = kInfinity;
};
// Take up subsets from a checkpoint.
struct Restore {
  std::uint64_t transfer = 0;
  Chunk chunk;
};
// Send the next piece of your subsets for a checkpoint. The worker pauses from the first piece to the last.
struct Pull {};
// Search no more, but go on answering.
struct Halt {};
// Send your summary, which is your last message.
struct Finish {
  Incumbent incumbent;
};

// From a donor, or the first subset from the master.
struct Parcel {
  std::uint64_t transfer = 0;
  std::vector<Entry> entries;
};

// To the master.

struct Report {
  double lower = kInfinity;             // of all that the worker is responsible for
  double best_open = kInfinity;         // the least bound of an open subset
  double horizon = kInfinity;           // the bound of an open subset some way down the list
  std::uint64_t open = 0;               // subsets
  std::uint64_t stalled = 0;            // subsets that keep the gap open
  std::uint64_t subsets = 0;            // generated
  std::uint64_t points = 0;             // evaluated
  std::uint64_t received = 0;           // the last transfer whose subsets the figures above include
  bool ready = false;                   // the method is set up
  bool short_of_memory = false;         // going depth first
  bool halted = false;                  // for good
  Status reason = Status::Interrupted;  // for halting
};
struct Piece {
  Chunk chunk;
  bool last = false;
};
struct Failure {
  bool bad_input = false;
  std::string place;
  std::string message;

  static Failure of(const std::exception_ptr& error);
  // Names the rank, unless that is 0 or the input is at fault.
  [[nodiscard]] std::exception_ptr toError(int rank) const;
};
struct Summary {
  std::vector<BoundingBox> minimizers;
  double stalled_lower = kInfinity;
  BoundingBox stalled_at;
  std::vector<std::string> notes;
  bool set_is_empty = false;
  std::vector<Partition> partition;  // one or none
  RankStatistics statistics;
  Statistics method_statistics;
};

// An Incumbent goes from its finder to the master, and from there to all.
using Message = std::variant<Incumbent, Donate, Restore, Pull, Halt, Finish, Parcel, Report, Piece, Failure, Summary>;

inline bool endsSearch(const Message& message) {
  return std::holds_alternative<Halt>(message) || std::holds_alternative<Finish>(message);
}

struct Envelope {
  int peer = 0;  // the sender or the receiver
  Message message;
};

// A search on a singular surface would never end, so it stops when this many stalled subsets keep the gap open.
inline constexpr std::uint64_t kMostStalledSubsets = 1000;

}  // namespace polybb
