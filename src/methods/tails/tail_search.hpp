#pragma once

#include "methods/tails/tail_rules.hpp"

namespace polybb {

// Parts that together hold all points of a tail that are not above the incumbent.
struct TailCover {
  // The hull of the bounded parts, if there are any.
  std::optional<Tail> bounded;
  // Unbounded parts whose bounds are high enough.
  std::vector<Tail> closed;
  // The hull of the other unbounded parts, if there are any.
  std::optional<Tail> open;
};

// Widens `hull` to hold `part`.
void include(std::optional<Tail>& hull, const Tail& part);

// Divides the tightened `tail`, least bound first, until no part is open or the effort is spent. A part is closed once
// its bound reaches `enough`. Needs RoundUpward.
struct TailEffort {
  std::uint64_t work;     // more steps of a tape
  std::uint64_t subsets;  // that the frontier may reach
};
TailCover divideTail(const Tail& tail, double enough, TailEffort effort, TailRules& rules, Frontier& frontier);

}  // namespace polybb
