#pragma once

#include "rules/rule.hpp"

namespace polybb {

// Whether the search has no idea yet where feasible points are. Under a cutoff it may have no incumbent only because
// its descents have ended above that.
inline bool isLost(const Visit& visit) {
  const double best = visit.work.local_search.bestStationary().value;
  return visit.frontier.incumbent().value == kInfinity && (best == kInfinity || best < visit.frontier.upperBound());
}

}  // namespace polybb
