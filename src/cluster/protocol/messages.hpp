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

// The other ranks have the addresses 1, 2, ... In a large job some are leaders, which get the master's messages as a
// worker would, and the workers' as the master would.
inline constexpr int kMaster = 0;

// From the master.

// Give some subsets with bounds below `below` to `receiver`. The parcel is sent even if it is empty.
struct Donate {
  std::uint64_t transfer = 0;
  int receiver = 0;
  double below = kInfinity;
  std::uint64_t most = 0;  // subsets
  int parts = 1;           // how many donors have this order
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
  bool wants_advice = false;
};

// From a donor, or the first subset from the master.
struct Parcel {
  std::uint64_t transfer = 0;
  std::vector<Entry> entries;
  int parts = 1;  // of the transfer; only a leader gets several
};

// To the master.

struct Found {
  Incumbent incumbent;
};
struct Report {
  double lower = kInfinity;             // of all that the worker is responsible for
  double best_open = kInfinity;         // the least bound of an open subset; for a group, a mean of those
  double horizon = kInfinity;           // the bound of an open subset some way down the list
  std::uint64_t open = 0;               // subsets
  std::uint64_t stalled = 0;            // subsets that keep the gap open
  std::uint64_t subsets = 0;            // generated
  std::uint64_t points = 0;             // evaluated
  std::uint64_t received = 0;           // the last transfer whose subsets the figures above include
  int sender = 0;                       // its address
  int searchers = 1;                    // the workers that it speaks for
  bool can_give = false;                // an order to donate would probably yield something
  bool ready = false;                   // the method is set up
  bool short_of_memory = false;         // going depth first
  bool halted = false;                  // for good
  Status reason = Status::Interrupted;  // for halting

  [[nodiscard]] bool isFull() const { return short_of_memory && open > 0; }
  bool operator==(const Report&) const = default;
};
struct ListPiece {
  Chunk chunk;
  bool last = false;
  int sender = 0;
};
struct Failure {
  bool bad_input = false;
  std::string place;
  std::string message;
  int sender = 0;  // the worker that failed

  static Failure of(const std::exception_ptr& error);
  // Names the rank, unless that is 0 or the input is at fault.
  [[nodiscard]] std::exception_ptr toError(int rank) const;
};
struct Summary {
  struct Rank {
    int address = 0;
    RankStatistics statistics;
  };

  // The method's, on one subset.
  struct Advice {
    double lower = kInfinity;
    bool is_open = true;  // among equal bounds, a stalled subset tells more
    std::vector<std::string> notes;
  };

  std::vector<BoundingBox> minimizers;
  double stalled_lower = kInfinity;
  BoundingBox stalled_at;
  std::vector<std::string> notes;
  Advice advice;
  bool set_is_empty = false;
  std::vector<Partition> partition;  // one or none
  std::vector<Rank> ranks;
  Statistics method_statistics;
  ShapesSeen shapes;
  NearMiss near_miss;

  void add(Summary other);
};

// An Incumbent goes to the master in a Found, and from there to all.
using Message =
    std::variant<Incumbent, Donate, Restore, Pull, Halt, Finish, Parcel, Found, Report, ListPiece, Failure, Summary>;

inline bool endsSearch(const Message& message) {
  return std::holds_alternative<Halt>(message) || std::holds_alternative<Finish>(message);
}

struct Envelope {
  int peer = 0;  // the sender or the receiver
  Message message;
};

inline constexpr std::size_t kMostSubsetsInParcel = 256;

// A search on a singular surface would never end, so it stops when this many stalled subsets keep the gap open.
inline constexpr std::uint64_t kMostStalledSubsets = 1000;

}  // namespace polybb
