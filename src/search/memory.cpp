#include "search/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>
#include <string_view>

namespace polybb {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kUnlimited = std::numeric_limits<std::size_t>::max();
constexpr std::size_t kKibibyte = 1024;

// The number after the word `key` at the start of a line, or the file's first word if there is no key.
std::optional<std::size_t> numberIn(const fs::path& file, std::string_view key = {}) {
  std::ifstream in(file);
  for (std::string word; !key.empty() && in >> word && word != key;) {
    in.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
  }
  std::size_t number = 0;
  return in >> number ? std::optional(number) : std::nullopt;
}

std::size_t statusBytes(std::string_view key) { return numberIn("/proc/self/status", key).value_or(0) * kKibibyte; }

std::size_t roomBelow(std::size_t limit, std::size_t used) { return limit - std::min(limit, used); }

struct CgroupFiles {
  const char* mount;
  const char* limit;
  const char* throttle;
  const char* usage;
  const char* inactive_cache;
  const char* active_cache;
};
constexpr CgroupFiles kCgroupV1{"sys/fs/cgroup/memory",  "memory.limit_in_bytes", "memory.limit_in_bytes",
                                "memory.usage_in_bytes", "total_inactive_file",   "total_active_file"};
constexpr CgroupFiles kCgroupV2{"sys/fs/cgroup",  "memory.max",    "memory.high",
                                "memory.current", "inactive_file", "active_file"};

// Any ancestor may hold the limit: SLURM puts it on the job, and a container sees its own group as the root.
std::size_t cgroupRoom(const fs::path& root, const CgroupFiles& files, fs::path group) {
  std::size_t room = kUnlimited;
  for (;; group = group.parent_path()) {
    const fs::path folder = root / files.mount / group;
    const std::size_t limit = std::min(numberIn(folder / files.limit).value_or(kUnlimited),
                                       numberIn(folder / files.throttle).value_or(kUnlimited));
    if (limit != kUnlimited) {
      // Cached files count as used, but give way.
      const std::size_t cache = numberIn(folder / "memory.stat", files.inactive_cache).value_or(0) +
                                numberIn(folder / "memory.stat", files.active_cache).value_or(0);
      room = std::min(room, roomBelow(limit, roomBelow(numberIn(folder / files.usage).value_or(0), cache)));
    }
    if (group.empty()) return room;
  }
}

std::size_t rlimitRoom(decltype(RLIMIT_AS) resource, std::string_view usage_key) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return kUnlimited;
  return roomBelow(limit.rlim_cur, statusBytes(usage_key));
}

}  // namespace

std::size_t residentBytes() {
  std::size_t mapped_pages = 0;
  std::size_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
  return resident_pages * static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
}

std::size_t peakResidentBytes() { return statusBytes("VmHWM:"); }

std::size_t roughPeakResidentBytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::size_t>(usage.ru_maxrss) * kKibibyte;
}

std::optional<std::size_t> sharedFreeBytes(const fs::path& root) {
  std::size_t room = kUnlimited;
  if (const auto available = numberIn(root / "proc/meminfo", "MemAvailable:")) room = *available * kKibibyte;

  // Lines read "number:controllers:path", and version 2 has no controllers there.
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string number, controllers, path;
       getline(groups, number, ':') && getline(groups, controllers, ':') && getline(groups, path);) {
    if (!controllers.empty() && controllers.find("memory") == std::string::npos) continue;
    const CgroupFiles& files = controllers.empty() ? kCgroupV2 : kCgroupV1;
    room = std::min(room, cgroupRoom(root, files, fs::path(path).relative_path()));
  }
  return room == kUnlimited ? std::nullopt : std::optional(room);
}

std::size_t defaultMemoryLimit(int ranks_on_node) {
  const std::size_t share = sharedFreeBytes().value_or(kUnlimited) / static_cast<std::size_t>(ranks_on_node);
  const std::size_t room = std::min({share, rlimitRoom(RLIMIT_AS, "VmSize:"), rlimitRoom(RLIMIT_DATA, "VmData:")});
  // The last quarter is for messages, the final list and other programs.
  return residentBytes() + room / 4 * 3;
}

}  // namespace polybb
