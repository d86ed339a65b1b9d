#include "cluster/usable_cores.hpp"

#include <sched.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <string>
#include <thread>

namespace polybb {
namespace {

// Where there is no limit, version 2 has "max" and version 1 has -1.
std::optional<double> quotaOfGroup(const std::filesystem::path& folder) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(folder / "cpu.max") >> quota >> period)) {
    std::ifstream(folder / "cpu.cfs_quota_us") >> quota;
    std::ifstream(folder / "cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? std::optional(quota / period) : std::nullopt;
}

int coresInAffinity() {
  std::array<cpu_set_t, 16> sets{};  // one holds only 1,024 cores
  if (sched_getaffinity(0, sizeof(sets), sets.data()) == 0) return CPU_COUNT_S(sizeof(sets), sets.data());
  return static_cast<int>(std::thread::hardware_concurrency());
}

}  // namespace

std::optional<double> quotaInCores(const std::filesystem::path& root) {
  std::optional<double> least;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; getline(groups, line);) {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = line.substr(first + 1, second - first - 1);
    if (!controllers.empty() && (',' + controllers + ',').find(",cpu,") == std::string::npos) continue;
    const std::filesystem::path mount = root / (controllers.empty() ? "sys/fs/cgroup" : "sys/fs/cgroup/cpu");
    // The limit may be on any ancestor.
    for (auto group = std::filesystem::path(line.substr(second + 1)).relative_path();; group = group.parent_path()) {
      if (const auto quota = quotaOfGroup(mount / group)) least = std::min(*quota, least.value_or(*quota));
      if (group.empty()) break;
    }
  }
  return least;
}

int usableCores() {
  const double cores = coresInAffinity();
  return std::max(1, static_cast<int>(std::min(cores, std::ceil(quotaInCores().value_or(cores)))));
}

}  // namespace polybb
