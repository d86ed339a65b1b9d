#pragma once

#include <algorithm>

#include "cluster/protocol/messages.hpp"

// How often things happen, in seconds. The MPI transport and the simulation both follow these.

namespace polybb {

// A worker searches this long between looks at its messages. A look under MPI costs a hundredth of the shortest batch,
// so batches grow with the time since the last message.
inline double batchSeconds(double quiet_seconds) { return std::clamp(quiet_seconds / 100, 250e-6, 2e-3); }

// Between a busy worker's routine reports. With many workers it grows, so that the master's load does not, and so it
// does while the reports have led to no message for long.
inline double reportSeconds(int workers, double quiet_seconds = 0) {
  return std::max(50e-6 * workers, std::clamp(quiet_seconds / 20, 0.01, 0.05));
}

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
