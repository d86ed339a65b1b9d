#pragma once

#include "enclose/enclosures.hpp"
#include "structure/analysis.hpp"

namespace polybb {

// Tells whether regions hold the debug solution. Its slots are known only as intervals, so there are two questions: a
// region is watched if it certainly holds the point, and a rule is blamed once it cannot.
class RegionWatch {
 public:
  // Throws DebugSolutionLost if the rewritten objective lacks the point or its value.
  RegionWatch(const Analysis& analysis, DebugSolution& solution, Watchdog& watchdog);

  [[nodiscard]] bool certainlyHolds(const Region& region) const;
  [[nodiscard]] bool mayLieIn(std::uint32_t quantity, const Interval& range) const;
  [[nodiscard]] bool mayHold(const Region& region) const;
  [[nodiscard]] bool mayHold(const Enclosures& enclosures) const;

 private:
  [[nodiscard]] bool liesInShapeOf(const Region& region) const;

  const Shapes* shapes_;
  const Facets& facets_;
  const DebugSolution& solution_;
  Box slots_;
};

}  // namespace polybb
