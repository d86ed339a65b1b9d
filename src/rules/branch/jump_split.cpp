#include "rules/branch/scores.hpp"

namespace polybb {
namespace {

// Divides the integer values of a floor or a step. No division of its argument would leave the jump out of both halves.
Division splitAtJump(const Visit& visit) {
  const Enclosures& enclosures = visit.work.enclosures;
  Division best;
  for (const std::uint32_t slot : visit.analysis.objective.jump_slots) {
    const Interval& values = enclosures.range(slot);
    if (isPoint(values) || !isBounded(values)) continue;
    const double at = std::floor(midpoint(values - 0.25)) + 0.5;
    const double share = capped(visit.work.gap_shares.totalOf(visit.analysis.objective.tape.steps[slot].a));
    const double score = tuning::kKinkPreference * (share + tuning::kTiny);
    if (score > best.score && at > values.lower() && at < values.upper()) best = {score, slot, at};
  }
  return best;
}

}  // namespace

void addJumpSplit(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.objective.jump_slots.empty()) rules.addBranching("split at a jump", splitAtJump);
}

}  // namespace polybb
