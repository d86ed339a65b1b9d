#pragma once

#include "cluster/messages.hpp"

namespace polybb {

// All that the master or a worker sees of the world: a process, a rank, or a simulation of one.
class Host {
 public:
  virtual ~Host() = default;

  // Seconds since the time limit began to count.
  virtual double now() = 0;
  // Never waits.
  virtual void send(int receiver, Message message) = 0;
  // Asked in the middle of long computations: whether a Halt is among the messages not yet delivered.
  virtual bool haltIsWaiting() = 0;
  virtual bool wasSignalled() = 0;

  virtual std::size_t residentBytes() = 0;
  virtual std::size_t defaultMemoryLimit() = 0;
  // All but `subsets`.
  virtual RankStatistics statistics() = 0;
};

}  // namespace polybb
