#include "rules/rule.hpp"

namespace polybb {
namespace {

// The relaxation rises by a variable's reduced cost for each unit that it leaves its best end, and a point that matters
// is not above the incumbent. narrowByReducedCost() has the proof.
Effect applyReducedCosts(Visit& visit) {
  if (visit.round.solved == nullptr) return Effect::Skipped;
  const SafeProgram& program = visit.round.solved->program();
  const Frame& frame = visit.work.enclosures.frame();
  for (std::size_t j = 0; j < frame.size(); ++j) {
    if (!visit.narrowColumn(j, program.byReducedCost(j, visit.frontier.upperBound()))) {
      return Effect::NoneBelowIncumbent;
    }
  }
  return Effect::Done;
}

}  // namespace

void addReducedCosts(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.has(Technique::Relaxation) || !analysis.has(Technique::BoundTightening)) return;
  rules.addReduction(Stage::Tightening, "reduced costs", Keeps::PointsBelowIncumbent, applyReducedCosts);
}

}  // namespace polybb
