#pragma once

#include <algorithm>
#include <chrono>
#include <span>
#include <vector>

#include "polybb/result.hpp"

namespace polybb {

// Counts one call of a rule and the time of its scope. It does nothing for null counts.
class CountedCall {
 public:
  explicit CountedCall(RuleStatistics* counts) : counts_(counts) {
    if (counts_ != nullptr) start_ = std::chrono::steady_clock::now();
  }
  CountedCall(const CountedCall&) = delete;
  CountedCall& operator=(const CountedCall&) = delete;
  ~CountedCall() {
    if (counts_ == nullptr) return;
    ++counts_->calls;
    counts_->seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  // The rule did not apply, so the call does not count.
  void skip() { counts_ = nullptr; }
  void succeededIf(bool success) {
    if (counts_ != nullptr && success) ++counts_->successes;
  }

 private:
  RuleStatistics* counts_;
  std::chrono::steady_clock::time_point start_;
};

// Adds the counts to those of the same name.
inline void addUp(std::vector<RuleStatistics>& totals, std::span<const RuleStatistics> parts) {
  for (const RuleStatistics& part : parts) {
    const auto total = std::ranges::find(totals, part.name, &RuleStatistics::name);
    if (total == totals.end()) {
      totals.push_back(part);
    } else {
      total->calls += part.calls;
      total->successes += part.successes;
      total->seconds += part.seconds;
    }
  }
}

}  // namespace polybb
