#include "cluster/mpi/calls.hpp"

#include <algorithm>
#include <stdexcept>
#include <thread>

#include "cluster/protocol/pacing.hpp"

namespace polybb {

std::recursive_timed_mutex& mpiMutex() {
  static std::recursive_timed_mutex mutex;
  return mutex;
}

void checkMpiCode(int code) {
  if (code == MPI_SUCCESS) return;
  std::string text(MPI_MAX_ERROR_STRING, '\0');
  int length = 0;
  MPI_Error_string(code, text.data(), &length);
  throw std::runtime_error(text.substr(0, length));
}

int rankIn(MPI_Comm communicator) {
  int rank = 0;
  callMpi(MPI_Comm_rank, communicator, &rank);
  return rank;
}

int sizeOf(MPI_Comm communicator) {
  int size = 0;
  callMpi(MPI_Comm_size, communicator, &size);
  return size;
}

std::string hostName() {
  std::string name(MPI_MAX_PROCESSOR_NAME, '\0');
  int length = 0;
  callMpi(MPI_Get_processor_name, name.data(), &length);
  return name.substr(0, length);
}

void sleepFor(double seconds) { std::this_thread::sleep_for(std::chrono::duration<double>(seconds)); }

bool isComplete(MPI_Request& request) {
  int done = 0;
  callMpi(MPI_Test, &request, &done, MPI_STATUS_IGNORE);
  return done != 0;
}

void awaitAsleep(MPI_Request& request) {
  const auto start = std::chrono::steady_clock::now();
  while (!isComplete(request)) {
    // A collective takes many rounds, and each of them waits for a nap to end.
    sleepFor(napSeconds(kMaster, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / 8));
  }
}

int leastOverRanks(MPI_Comm communicator, int value) {
  int least = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  callMpi(MPI_Iallreduce, &value, &least, 1, MPI_INT, MPI_MIN, communicator, &request);
  awaitAsleep(request);
  return least;
}

void broadcastBlock(MPI_Comm communicator, int root, void* data, std::size_t size) {
  MPI_Request request = MPI_REQUEST_NULL;
  callMpi(MPI_Ibcast, data, static_cast<int>(size), MPI_BYTE, root, communicator, &request);
  awaitAsleep(request);
}

void broadcastBytes(MPI_Comm communicator, int root, std::string& bytes) {
  std::uint64_t size = bytes.size();
  broadcastBlock(communicator, root, &size, sizeof(size));
  bytes.resize(size);
  for (std::size_t at = 0; at < size; at += kMostBytesAtOnce) {
    broadcastBlock(communicator, root, &bytes[at], std::min(kMostBytesAtOnce, size - at));
  }
}

PrivateCommunicator::PrivateCommunicator(MPI_Comm original) {
  MPI_Request request = MPI_REQUEST_NULL;
  callMpi(MPI_Comm_idup, original, &copy_, &request);
  awaitAsleep(request);
}

PrivateCommunicator::~PrivateCommunicator() {
  const std::lock_guard lock(mpiMutex());
  MPI_Comm_free(&copy_);
}

}  // namespace polybb
