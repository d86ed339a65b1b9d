#include "rules/branch/scores.hpp"
#include "tuning/integers.hpp"

namespace polybb {
namespace {

// Divides an integer beside the candidate, which then lies in neither half. Among those that are far from whole
// there, it prefers one that the gap is charged to.
Division splitInteger(const Visit& visit) {
  const double gap = visit.frontier.upperBound() - visit.lower;
  const double stake = gap < tuning::kHuge ? gap : 1 + capped(widthOf(visit.work.enclosures.rangeOfObjective()));
  Division best;
  for (std::uint32_t i = 0; i < visit.region.box.size(); ++i) {
    if (!visit.analysis.set.isInteger(i) || !canDivide(visit.region.box[i])) continue;
    const double x = clampTo(visit.region.box[i], visit.work.candidate[i]);
    const double distance = std::abs(x - std::round(x));
    if (!(distance > tuning::kNearlyWhole)) continue;
    const double score = scoreOfVariable(visit, i) + tuning::kIntegerPreference * stake * (1 + distance);
    if (score > best.score) best = {score, i, x};
  }
  return best;
}

}  // namespace

void addIntegerSplit(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.is_continuous) rules.addBranching("split an integer", splitInteger, {.box = true});
}

}  // namespace polybb
