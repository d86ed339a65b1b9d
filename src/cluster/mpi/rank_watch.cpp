#include "cluster/mpi/rank_watch.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "cluster/protocol/pacing.hpp"
#include "search/check_options.hpp"

namespace polybb {
namespace {

constexpr int kNameTag = 0;
constexpr int kSignTag = 1;
// MPI takes in only a few messages at each look. A rank that has been busy may have thousands in front of a beat.
constexpr int kLooksForLateBeat = 2000;
// MPICH's launcher drops output that is still under way at an abort. The next rank must not miss us meanwhile.
constexpr int kTicksForMessage = 5;
// MPI_Abort waits for the launcher, which may be out of reach.
constexpr double kSecondsForAbort = 5;
// Starting MPI on many nodes is slow even when all is well.
constexpr double kLeastSecondsForMpi = 30;

double steadySeconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void exitSoon() {
  try {
    startInBackground([] {
      sleepFor(kSecondsForAbort);
      std::_Exit(kExitCodeOfSilence);
    }).detach();
  } catch (const std::system_error&) {
    // Then the launcher has to be relied on.
  }
}

}  // namespace

RankWatch::RankWatch(MPI_Comm communicator, double limit_seconds, int needed_thread_level)
    : ring_(communicator),
      rank_(rankIn(communicator)),
      previous_((rank_ + sizeOf(communicator) - 1) % sizeOf(communicator)),
      next_((rank_ + 1) % sizeOf(communicator)),
      host_(hostName()) {
  broadcastBlock(ring_.get(), kMaster, &limit_seconds, sizeof(limit_seconds));
  if (next_ == rank_ || !std::isfinite(limit_seconds) || limit_seconds < kLeastSilenceLimitSeconds) return;
  int level = MPI_THREAD_SINGLE;
  callMpi(MPI_Query_thread, &level);
  lacks_threads_ = leastOverRanks(ring_.get(), level) < needed_thread_level;
  if (lacks_threads_) return;

  exchangeHostNames();
  callMpi(MPI_Irecv, &heard_, 1, MPI_BYTE, previous_, kSignTag, ring_.get(), &hearing_);
  pulse_.emplace(limit_seconds, steadySeconds());
  ticker_.emplace(pulse_->tickSeconds(), [this] { tick(); });
}

// No rank stops beating before all have come here, and none leaves a message under way.
RankWatch::~RankWatch() {
  if (!ticker_) return;
  MPI_Request request = MPI_REQUEST_NULL;
  callMpi(MPI_Ibarrier, ring_.get(), &request);
  awaitAsleep(request);
  ticker_.reset();

  static constexpr Sign kFarewell = Sign::Farewell;
  is_leaving_ = true;
  send(kFarewell, request);
  const double start = steadySeconds();
  for (tick(); hearing_ != MPI_REQUEST_NULL || !isComplete(beating_) || !isComplete(request); tick()) {
    sleepFor(napSeconds(kMaster, steadySeconds() - start));
  }
}

void RankWatch::exchangeHostNames() {
  std::array<char, MPI_MAX_PROCESSOR_NAME + 1> name{};
  MPI_Request receiving = MPI_REQUEST_NULL;
  MPI_Request sending = MPI_REQUEST_NULL;
  callMpi(MPI_Irecv, name.data(), MPI_MAX_PROCESSOR_NAME, MPI_CHAR, previous_, kNameTag, ring_.get(), &receiving);
  callMpi(MPI_Isend, host_.data(), static_cast<int>(host_.size()), MPI_CHAR, next_, kNameTag, ring_.get(), &sending);
  awaitAsleep(receiving);
  awaitAsleep(sending);
  previous_host_ = name.data();
}

void RankWatch::tick() {
  static constexpr Sign kAlive = Sign::Alive;
  pulse_->advanceTo(steadySeconds());
  const std::unique_lock lock(mpiMutex(), std::chrono::duration<double>(pulse_->tickSeconds()));
  try {
    if (lock) {
      if (isComplete(beating_) && pulse_->owesBeat() && !is_leaving_) {
        send(kAlive, beating_);
        pulse_->beat();
      }
      listen();
    }
  } catch (const std::runtime_error& fault) {
    endJob(fmt::format("rank {} on host {} cannot exchange heartbeats with ranks {} and {}: {}", rank_, host_,
                       previous_, next_, fault.what()));
  }
  if (!pulse_->isLost()) return;
  endJob(lock ? fmt::format("rank {} on host {} has been silent for {:.3g} s (noticed by rank {} on host {})",
                            previous_, previous_host_, pulse_->silence(), rank_, host_)
              : fmt::format("rank {} on host {} has been silent for {:.3g} s (a call of MPI does not return)", rank_,
                            host_, pulse_->silence()));
}

void RankWatch::listen() {
  for (int misses = 0; hearing_ != MPI_REQUEST_NULL && misses < (pulse_->missesBeat() ? kLooksForLateBeat : 2);) {
    if (!isComplete(hearing_)) {
      ++misses;
      continue;
    }
    pulse_->hear();
    if (heard_ == Sign::Alarm) endJob("");
    if (heard_ == Sign::Alive) callMpi(MPI_Irecv, &heard_, 1, MPI_BYTE, previous_, kSignTag, ring_.get(), &hearing_);
  }
  if (hearing_ == MPI_REQUEST_NULL && !is_leaving_) pulse_->hear();
}

void RankWatch::send(const Sign& sign, MPI_Request& request) {
  callMpi(MPI_Isend, &sign, 1, MPI_BYTE, next_, kSignTag, ring_.get(), &request);
}

// The alarm keeps the next rank from blaming this one, and ends the ranks that the launcher cannot reach.
void RankWatch::endJob(const std::string& message) {
  static constexpr Sign kAlarm = Sign::Alarm;
  exitSoon();
  if (!message.empty()) {
    std::fputs(fmt::format("polybb: error: {}; ending the job. The last checkpoint, if any, stands\n", message).c_str(),
               stderr);
    sleepFor(kTicksForMessage * pulse_->tickSeconds());
  }
  if (mpiMutex().try_lock()) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Isend(&kAlarm, 1, MPI_BYTE, next_, kSignTag, ring_.get(), &request);
    if (!message.empty()) MPI_Abort(MPI_COMM_WORLD, kExitCodeOfSilence);
  }
  std::_Exit(kExitCodeOfSilence);
}

MpiDeadline::MpiDeadline(double limit_seconds, const char* phase)
    : pulse_(std::max(limit_seconds, kLeastSecondsForMpi), steadySeconds()) {
  if (std::isinf(limit_seconds)) return;
  ticker_.emplace(pulse_.tickSeconds(), [this, phase] {
    pulse_.advanceTo(steadySeconds());
    if (!pulse_.isLost()) return;
    std::array<char, MPI_MAX_PROCESSOR_NAME + 1> host{};
    gethostname(host.data(), MPI_MAX_PROCESSOR_NAME);
    const std::string message = fmt::format(
        "polybb: error: some rank has been silent for {:.3g} s during the {} of MPI (noticed on host {}); "
        "ending the job. If MPI is only slow, raise --silence-limit\n",
        pulse_.silence(), phase, host.data());
    std::fputs(message.c_str(), stderr);
    std::_Exit(kExitCodeOfSilence);
  });
}

}  // namespace polybb
