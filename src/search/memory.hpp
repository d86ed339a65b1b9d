#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>

namespace polybb {

// Of this process; 0 where the system does not tell.
std::size_t residentBytes();
std::size_t peakResidentBytes();
// Spares a short run the reading of /proc, but may count what the process held before it started this program.
std::size_t roughPeakResidentBytes();

// What the node and the control groups around this process can still give, if they tell.
// `root` is where /proc and /sys are found.
std::optional<std::size_t> sharedFreeBytes(const std::filesystem::path& root = "/");

// A safe limit for the resident bytes of one of `ranks_on_node` processes that may all grow alike.
std::size_t defaultMemoryLimit(int ranks_on_node);

}  // namespace polybb
