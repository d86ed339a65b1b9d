#include "rules/rule.hpp"
#include "tuning/couplings.hpp"

namespace polybb {
namespace {

// Encloses every slot, for the rules that follow too. Sound because each step's enclosure holds its value wherever its
// operands' do, and it is defined.
std::optional<double> boundByIntervals(Visit& visit) {
  Enclosures& enclosures = visit.work.enclosures;
  const Analysis& analysis = visit.analysis;
  const bool uses_rows = analysis.has(Technique::BoundTightening) &&
                         analysis.rows.count() <= tuning::kMostRowsForRanges &&
                         !analysis.quantities.innerSums().empty();
  if (!enclosures.assign(visit.region, analysis.has(Technique::Relaxation), analysis.objective.limits,
                         uses_rows ? &visit.work.rows : nullptr))
    return kInfinity;
  return enclosures.rangeOfObjective().lower();
}

}  // namespace

void addIntervalBound(const Analysis& /*analysis*/, Workspace& /*work*/, Rules& rules) {
  rules.addBound(Stage::Enclosing, "interval bound", boundByIntervals);
}

}  // namespace polybb
