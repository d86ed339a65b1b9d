#include "methods/auto/rule.hpp"

namespace polybb {
namespace {

// Also finds the rows that the region touches, for the rules that follow. Sound because a variable can take up no more
// than the room that a row has when all others are at their most favourable ends.
Effect propagateRows(Visit& visit) {
  const bool narrows = visit.analysis.has(Technique::Propagation);
  return visit.work.rows.assign(visit.region.box, narrows) ? Effect::Done : Effect::NoneFeasible;
}

}  // namespace

void addRowPropagation(const Analysis& /*analysis*/, Workspace& /*work*/, Rules& rules) {
  rules.addReduction(Stage::Enclosing, "row propagation", Keeps::PointsBelowIncumbent, propagateRows);
}

}  // namespace polybb
