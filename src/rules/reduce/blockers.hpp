#pragma once

#include "rules/rule.hpp"

// What the rules that follow moves share. A minimizer from which the objective falls along a move must be stopped there
// by the boundary of the feasible set.
namespace polybb {

// The facets that may stop a move from a point of the region.
struct Blockers {
  std::array<std::uint32_t, 4> facets{};
  std::size_t count = 0;
  bool has_row = false;  // an inequality may stop it, too

  // For the move times `sign`.
  void add(const Visit& visit, const Move& move, int sign);
  [[nodiscard]] bool holdWholeRegion(const Visit& visit) const;
};

// Whether inequalities may stop the move both ways. No rule can use it then.
bool isStuck(const Move& move, const RowActivity& rows);

// Whether an integer can go from any point of the region to an end of its side, past points of which the enclosures
// speak for as long as the objective does not rise. Its neighbours beyond the side are too far away to be known.
bool canCrossSide(const Move& move, const Visit& visit, int sign);

// The objective's slope along the move. If it is bounded, the objective is defined a little way along the move from
// every enclosed point, both ways.
Interval slopeAlong(const Move& move, Visit& visit);

// Given that each minimizer in the region lies on one of the blockers: keeps only the one facet, or notes the choice of
// two. Returns false if there is none.
bool keepBlockers(Visit& visit, const Blockers& blockers);

}  // namespace polybb
