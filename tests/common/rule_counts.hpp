#pragma once

#include <string_view>

#include "support/statistics.hpp"

namespace polybb::test {

// Zero for a rule that never ran. A rule that seldom succeeds has hardly been tested.
inline std::uint64_t successesOf(std::span<const RuleStatistics> counts, std::string_view name) {
  const auto found = std::ranges::find(counts, name, &RuleStatistics::name);
  return found == counts.end() ? 0 : found->successes;
}

}  // namespace polybb::test
