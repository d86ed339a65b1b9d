#pragma once

#include "cluster/protocol/messages.hpp"

namespace polybb {

// All that the master or a worker sees of the world: a process, a rank, or a simulation of one.
class Host {
 public:
  virtual ~Host() = default;

  // Seconds since the time limit began to count.
  virtual double now() = 0;
  // Never waits.
  virtual void send(int receiver, Message message) = 0;
  // Asked in the middle of long computations: whether a message not yet delivered passes the test, or the run has been
  // given up.
  using MessageTest = bool (*)(const Message&);
  virtual bool isWaiting(MessageTest test) = 0;
  virtual bool wasSignalled() = 0;
  // Whether, since the last call, the launcher has given a sign that it is about to kill the job.
  virtual bool takeWarning() { return false; }

  virtual std::size_t residentBytes() = 0;
  virtual std::size_t defaultMemoryLimit() = 0;
  // How many workers share those bytes and that limit.
  virtual int workersInProcess() { return 1; }
  // All but the counts of subsets.
  virtual RankStatistics statistics() = 0;
};

}  // namespace polybb
