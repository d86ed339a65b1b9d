#include "cluster/process_host.hpp"

#include <atomic>
#include <csignal>
#include <utility>

#include "cluster/run.hpp"
#include "search/memory.hpp"

namespace polybb {
namespace {

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): a signal handler has no other way out.
std::atomic<bool> signalled = false;
// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): likewise.
std::atomic<bool> continued = false;
static_assert(std::atomic<bool>::is_always_lock_free);

double secondsSince(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

// A second signal does no more than the first: launchers often deliver one twice, and the checkpoint must get written.
void stopOnSignals() {
  struct sigaction action {};
  action.sa_flags = SA_RESTART;
  action.sa_handler = [](int /*signal*/) { signalled = true; };
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1}) sigaction(signal, &action, nullptr);
  struct sigaction hangup {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) sigaction(SIGHUP, &action, nullptr);
}

void saveWhenWarned() {
  struct sigaction action {};
  action.sa_flags = SA_RESTART;
  action.sa_handler = [](int /*signal*/) { continued = true; };
  sigaction(SIGCONT, &action, nullptr);
}

bool stopWasSignalled() { return signalled; }

ProcessHost::ProcessHost(std::chrono::steady_clock::time_point started, int ranks_on_node,
                         const std::atomic<bool>* stop)
    : started_(started), ranks_on_node_(ranks_on_node), stop_(stop) {}

double ProcessHost::now() { return secondsSince(started_); }

bool ProcessHost::wasSignalled() { return signalled || (stop_ != nullptr && *stop_); }

// SIGCONT after a pause only ends a suspension, and gang scheduling would ask for a checkpoint in every time slice.
bool ProcessHost::takeWarning() {
  constexpr double kPauseSeconds = 1;
  const double before = std::exchange(asked_for_warning_at_, now());
  return continued.exchange(false) && asked_for_warning_at_ - before < kPauseSeconds;
}

std::size_t ProcessHost::residentBytes() { return polybb::residentBytes(); }

std::size_t ProcessHost::defaultMemoryLimit() { return polybb::defaultMemoryLimit(ranks_on_node_); }

RankStatistics ProcessHost::statistics() {
  constexpr double kShortRunSeconds = 0.005;
  const double seconds = secondsSince(created_);
  RankStatistics statistics = counters_;
  statistics.busy_seconds = std::max(0.0, seconds - statistics.idle_seconds);
  if (seconds > kShortRunSeconds) statistics.peak_memory_bytes = peakResidentBytes();
  if (statistics.peak_memory_bytes == 0) statistics.peak_memory_bytes = roughPeakResidentBytes();
  return statistics;
}

}  // namespace polybb
