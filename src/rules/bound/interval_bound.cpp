#include "rules/rule.hpp"

namespace polybb {
namespace {

// Encloses every slot, for the rules that follow too. Sound because each step's enclosure holds its value wherever its
// operands' do, and it is defined.
std::optional<double> boundByIntervals(Visit& visit) {
  Enclosures& enclosures = visit.work.enclosures;
  if (!enclosures.assign(visit.region, visit.analysis.has(Technique::Relaxation))) return kInfinity;
  return enclosures.rangeOfObjective().lower();
}

}  // namespace

void addIntervalBound(const Analysis& /*analysis*/, Workspace& /*work*/, Rules& rules) {
  rules.addBound(Stage::Enclosing, "interval bound", boundByIntervals);
}

}  // namespace polybb
