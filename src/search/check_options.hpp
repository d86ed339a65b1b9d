#pragma once

#include "polybb/options.hpp"

namespace polybb {

inline constexpr int kMostThreads = 4096;
// Below this, a busy node would pass for a frozen one.
inline constexpr double kLeastSilenceLimitSeconds = 1;

// Throws InputError, naming the field, if an option is out of range.
void checkOptions(const Options& options);

}  // namespace polybb
