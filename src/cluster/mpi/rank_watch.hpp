#pragma once

#include <optional>
#include <string>

#include "cluster/background.hpp"
#include "cluster/mpi/calls.hpp"
#include "cluster/protocol/pulse.hpp"

namespace polybb {

inline constexpr int kExitCodeOfSilence = 4;

// While it exists, a rank that falls silent ends the job, with a message and kExitCodeOfSilence.
//
// The ranks form a ring, in which each sends heartbeats to the next. So the cost for a rank does not grow with the job,
// and whichever ranks freeze or are cut off, one that still runs listens to one of them. The beats come from a thread
// of their own, which neither a long computation nor a slow disk holds up.
//
// Making and destroying it are collective, and in between, below MPI_THREAD_MULTIPLE, all calls of MPI must hold
// mpiMutex().
class RankWatch {
 public:
  // Rank 0's limit counts. Nothing is watched if it is infinite, if checkOptions() will refuse it, or if any rank's
  // MPI gives less than `needed_thread_level`.
  RankWatch(MPI_Comm communicator, double limit_seconds, int needed_thread_level);
  ~RankWatch();
  RankWatch(const RankWatch&) = delete;
  RankWatch& operator=(const RankWatch&) = delete;

  [[nodiscard]] bool lacksThreads() const { return lacks_threads_; }

 private:
  enum class Sign : char { Alive, Farewell, Alarm };

  void exchangeHostNames();
  void tick();
  void listen();
  void send(const Sign& sign, MPI_Request& request);
  [[noreturn]] void endJob(const std::string& message);

  PrivateCommunicator ring_;
  int rank_;
  int previous_;
  int next_;
  std::string host_;
  std::string previous_host_;
  bool lacks_threads_ = false;

  // These belong to the ticker's thread while there is one.
  std::optional<Pulse> pulse_;
  Sign heard_ = Sign::Alive;
  MPI_Request hearing_ = MPI_REQUEST_NULL;
  MPI_Request beating_ = MPI_REQUEST_NULL;
  bool is_leaving_ = false;

  std::optional<Ticker> ticker_;
};

// For the start and the end of MPI, in which no heartbeat can be sent: ends this process with a message and
// kExitCodeOfSilence unless it is destroyed in time. An infinite limit never ends.
class MpiDeadline {
 public:
  MpiDeadline(double limit_seconds, const char* phase);

 private:
  Pulse pulse_;
  std::optional<Ticker> ticker_;
};

}  // namespace polybb
