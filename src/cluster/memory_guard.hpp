#pragma once

#include "cluster/protocol/host.hpp"
#include "search/search.hpp"

namespace polybb {

// Keeps a worker below its memory limit, by sending the search depth first in good time.
class MemoryGuard {
 public:
  // A limit of 0 stands for the host's default.
  MemoryGuard(Host& host, double limit_mb);

  // Whether `more_bytes` fit. Measures only every few milliseconds, unless they are many.
  bool allows(std::size_t more_bytes, Search& search);
  // For an AllocationLimit. It leaves the search alone, which may be in the middle of a change.
  // A block often replaces a smaller one, or is never filled, so it may reach a little beyond the limit.
  bool fits(std::size_t block_bytes, double share_of_limit = 1.1);
  // Measures at once if many bytes have arrived, since a checkpoint's subsets come faster than a search makes them.
  void noteArrival(std::size_t bytes, Search& search);

 private:
  double limitBytes();

  Host& host_;
  double limit_bytes_;
  double due_;
  std::size_t resident_at_budget_ = 0;
  std::size_t budget_ = std::numeric_limits<std::size_t>::max();
};

}  // namespace polybb
