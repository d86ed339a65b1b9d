#pragma once

#include <algorithm>

#include "cluster/messages.hpp"

// How often things happen, in seconds. The MPI transport and the simulation both follow these.

namespace polybb {

// A worker searches this long between looks at its messages.
inline constexpr double kBatchSeconds = 250e-6;

// Between a busy worker's routine reports. With many workers it grows, so that the master's load does not.
inline double reportSeconds(int workers) { return std::max(0.01, 50e-6 * workers); }

// The least time between the master's rounds of balancing, and between its broadcasts of the incumbent.
inline double balanceSeconds(int workers) { return 1e-6 * workers; }
inline double broadcastSeconds(int workers) { return std::min(50e-6 * workers, 2e-3); }

// MPI's own waits spin. Ours sleep, for a share of the time that has passed since the rank last had something to do:
// that delays an answer by the same share at most, and a long wait costs almost nothing.
// A worker waits seldom, and the whole search may be waiting for it, so its share is the smaller.
inline double napSeconds(int address, double quiet_seconds) {
  return std::clamp(quiet_seconds / (address == kMaster ? 4 : 16), 50e-6, 8e-3);
}

}  // namespace polybb
