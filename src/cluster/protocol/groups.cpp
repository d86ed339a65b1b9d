#include "cluster/protocol/groups.hpp"

#include <algorithm>
#include <stdexcept>

namespace polybb {
namespace {

// A leader does not search, so groups of 64 lose as much as a job of 64 loses to the master. Beyond 64 groups, the
// square root gives the master and the leaders the same load.
int usualGroupSize(int workers) {
  int size = 64;
  while (size < workers / (size + 1)) ++size;
  return size;
}

}  // namespace

int Crew::seatOf(int address) const {
  const auto found = std::ranges::lower_bound(addresses_, address);
  if (found == addresses_.end() || *found != address) throw std::logic_error("a rank has reported to the wrong rank");
  return static_cast<int>(found - addresses_.begin()) + 1;
}

void Crew::tellAll(Host& host, const Message& message) const {
  for (const int address : addresses_) host.send(address, message);
}

Groups::Groups(int workers, int least_size)
    : workers_(workers),
      count_(std::max(1, workers / (least_size == 0 ? usualGroupSize(workers) : std::max(2, least_size)))) {}

int Groups::firstOf(int group) const { return 1 + static_cast<int>(std::int64_t{group} * workers_ / count_); }

int Groups::groupOf(int address) const { return static_cast<int>((std::int64_t{address} * count_ - 1) / workers_); }

int Groups::superiorOf(int address) const {
  return hasLeaders() && !isLeader(address) ? firstOf(groupOf(address)) : kMaster;
}

Crew Groups::crewOf(int address) const {
  std::vector<int> addresses;
  if (address == kMaster && hasLeaders()) {
    for (int group = 0; group < count_; ++group) addresses.push_back(firstOf(group));
  } else {
    const int end = address == kMaster ? workers_ + 1 : firstOf(groupOf(address) + 1);
    for (int member = address + 1; member < end; ++member) addresses.push_back(member);
  }
  return Crew(std::move(addresses));
}

}  // namespace polybb
