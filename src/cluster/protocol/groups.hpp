#pragma once

#include <vector>

#include "cluster/protocol/host.hpp"

namespace polybb {

// The ranks that report to the master, or to one leader. Their seats are numbered from 1.
class Crew {
 public:
  explicit Crew(std::vector<int> addresses) : addresses_(std::move(addresses)) {}

  [[nodiscard]] int size() const { return static_cast<int>(addresses_.size()); }
  [[nodiscard]] int addressOf(int seat) const { return addresses_[seat - 1]; }
  [[nodiscard]] int seatOf(int address) const;
  void tellAll(Host& host, const Message& message) const;

 private:
  std::vector<int> addresses_;  // rising
};

// Who reports to whom. A large job is cut into runs of addresses, which launchers tend to put on one node, and the
// first of each run leads it. In a small job all report to the master.
class Groups {
 public:
  // `workers` counts all ranks but the master. A group has `least_size` of them or more; 0 picks a size.
  Groups(int workers, int least_size);

  [[nodiscard]] bool hasLeaders() const { return count_ > 1; }
  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] bool isLeader(int address) const { return hasLeaders() && firstOf(groupOf(address)) == address; }
  [[nodiscard]] int superiorOf(int address) const;
  // Of the master or a leader.
  [[nodiscard]] Crew crewOf(int address) const;
  // The lowest address that searches.
  [[nodiscard]] int firstSearcher() const { return hasLeaders() ? 2 : 1; }

 private:
  [[nodiscard]] int firstOf(int group) const;
  [[nodiscard]] int groupOf(int address) const;

  int workers_;
  int count_;
};

}  // namespace polybb
