#include "rules/reduce/blockers.hpp"

namespace polybb {
namespace {

// If the objective falls along a move at every point of the region, a minimizer there must be stopped by a facet.
// Where the move may leave the objective's domain the slope is unbounded, and nothing is concluded. An integer
// must lie at the lower one of the two ends of its side.
Effect applyMonotonicity(Visit& visit) {
  for (const Move& move : visit.analysis.moves) {
    if (isStuck(move, visit.work.rows)) continue;
    const Interval slope = slopeAlong(move, visit);
    if (!isBounded(slope) || contains(slope, 0.0)) continue;
    const int down = slope.lower() > 0 ? -1 : 1;
    if (visit.analysis.set.isInteger(move.first)) {
      const Interval& side = visit.region.box[move.first];
      if (canCrossSide(move, visit, down)) visit.narrow(move.first, down < 0 ? side.lower() : side.upper());
      continue;
    }
    Blockers blockers;
    blockers.add(visit, move, down);
    if (!keepBlockers(visit, blockers)) return Effect::NoneOptimal;
  }
  return Effect::Done;
}

}  // namespace

void addMonotonicity(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.has(Technique::Monotonicity) || analysis.moves.empty()) return;
  rules.addReduction(Stage::Enclosed, "monotonicity", analysis.optimality_keeps, applyMonotonicity);
}

}  // namespace polybb
