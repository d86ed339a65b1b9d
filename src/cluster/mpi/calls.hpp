#pragma once

#include <mpi.h>

#include <mutex>
#include <string>

// Calls of MPI that never block, and waits that sleep where MPI's own would spin.

namespace polybb {

// Held during each call of MPI, since the heartbeats come from a second thread.
std::recursive_timed_mutex& mpiMutex();

// Throws std::runtime_error unless `code` is MPI_SUCCESS.
void checkMpiCode(int code);

template <class Function, class... Arguments>
void callMpi(Function function, Arguments... arguments) {
  const std::lock_guard lock(mpiMutex());
  checkMpiCode(function(arguments...));
}

// Longer strings go in parts, since MPI counts in an int.
inline constexpr std::size_t kMostBytesAtOnce = std::size_t{1} << 26;

int rankIn(MPI_Comm communicator);
int sizeOf(MPI_Comm communicator);
std::string hostName();

void sleepFor(double seconds);
bool isComplete(MPI_Request& request);
void awaitAsleep(MPI_Request& request);

// These are collective.
int leastOverRanks(MPI_Comm communicator, int value);
void broadcastBlock(MPI_Comm communicator, int root, void* data, std::size_t size);
void broadcastBytes(MPI_Comm communicator, int root, std::string& bytes);

// The same ranks, with messages that meet no others. Making and destroying it are collective.
class PrivateCommunicator {
 public:
  explicit PrivateCommunicator(MPI_Comm original);
  ~PrivateCommunicator();
  PrivateCommunicator(const PrivateCommunicator&) = delete;
  PrivateCommunicator& operator=(const PrivateCommunicator&) = delete;

  [[nodiscard]] MPI_Comm get() const { return copy_; }

 private:
  MPI_Comm copy_ = MPI_COMM_NULL;
};

}  // namespace polybb
