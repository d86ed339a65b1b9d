#pragma once

#include <filesystem>
#include <optional>

namespace polybb {

// The processor time that the control groups around this process allow, in cores, if they limit it.
// `root` is where /proc and /sys are found.
std::optional<double> quotaInCores(const std::filesystem::path& root = "/");

// How many threads can run at once, within the calling thread's affinity and that quota. At least 1.
int usableCores();

}  // namespace polybb
