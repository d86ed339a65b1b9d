#pragma once

#include <atomic>
#include <chrono>

#include "cluster/protocol/host.hpp"

namespace polybb {

// The clock, signals and memory of this process.
class ProcessHost : public Host {
 public:
  // `stop` is that of Settings.
  ProcessHost(std::chrono::steady_clock::time_point started, int ranks_on_node,
              const std::atomic<bool>* stop = nullptr);

  double now() override;
  bool wasSignalled() override;
  bool takeWarning() override;
  std::size_t residentBytes() override;
  std::size_t defaultMemoryLimit() override;
  RankStatistics statistics() override;

 protected:
  // Those that only the transport knows: idle time, messages and bytes.
  RankStatistics& counters() { return counters_; }

 private:
  std::chrono::steady_clock::time_point started_;
  std::chrono::steady_clock::time_point created_ = std::chrono::steady_clock::now();
  int ranks_on_node_;
  const std::atomic<bool>* stop_;
  RankStatistics counters_;
  double asked_for_warning_at_ = 0;
};

}  // namespace polybb
