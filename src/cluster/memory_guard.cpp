#include "cluster/memory_guard.hpp"

namespace polybb {
namespace {

constexpr double kSecondsBetweenMeasurements = 0.004;
constexpr std::size_t kMebibyte = std::size_t{1} << 20;
constexpr double kDepthFirstShare = 0.8;

}  // namespace

MemoryGuard::MemoryGuard(Host& host, double limit_mb)
    : host_(host), limit_bytes_(limit_mb * kMebibyte), due_(host.now() + kSecondsBetweenMeasurements) {}

double MemoryGuard::limitBytes() {
  if (limit_bytes_ == 0) limit_bytes_ = static_cast<double>(host_.defaultMemoryLimit());
  return limit_bytes_;
}

bool MemoryGuard::fits(std::size_t block_bytes, double share_of_limit) {
  const double more_bytes = static_cast<double>(block_bytes) * host_.workersInProcess();
  return static_cast<double>(host_.residentBytes()) + more_bytes <= share_of_limit * limitBytes();
}

// The next call of allows() measures too, and so stops the search if need be.
void MemoryGuard::noteArrival(std::size_t bytes, Search& search) {
  if (bytes < kMebibyte / 2) return;
  allows(kMebibyte, search);
  due_ = host_.now();
}

bool MemoryGuard::allows(std::size_t more_bytes, Search& search) {
  const double now = host_.now();
  if (now < due_ && more_bytes < kMebibyte) return true;
  due_ = now + kSecondsBetweenMeasurements;

  // Freed memory stays resident and is used again, so the lists get a budget in their own bytes: what they held when
  // the process last grew beyond the mark.
  const std::size_t resident = host_.residentBytes();
  if (static_cast<double>(resident) > kDepthFirstShare * limitBytes() && resident > resident_at_budget_) {
    resident_at_budget_ = resident;
    budget_ = std::min(budget_, search.bytes());
    search.setByteBudget(budget_);
  }
  // Workers that share a process make the same large allocations at about the same time, before any of them shows.
  return static_cast<double>(resident) + static_cast<double>(more_bytes) * host_.workersInProcess() <= limit_bytes_;
}

}  // namespace polybb
