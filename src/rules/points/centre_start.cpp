#include <random>

#include "rules/points/lost.hpp"
#include "solvers/local/barrier.hpp"

namespace polybb {
namespace {

// If the centre is outside the domain, the rules may shrink the region onto its edge before any point is known.
bool startFromCentre(Visit& visit) {
  const Box& box = visit.analysis.set.box();
  std::vector<double> x = midpoints(box);
  visit.work.local_search.run(x, false, visit.frontier);
  std::minstd_rand random(x.size());
  std::uniform_real_distribution<double> share(0, 1);
  for (int count = 0; count < tuning::kMostFirstPoints && isLost(visit); ++count) {
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = clampTo(box[i], std::lerp(box[i].lower(), box[i].upper(), share(random)));
    if (!std::isnan(visit.work.evaluator.value(x))) visit.work.local_search.run(x, false, visit.frontier);
  }
  return true;
}

// A sparse descent may be long, so a first bound and a first point come before it. The separable relaxation soon gives
// better starts, and a first point too unless it has many rows.
bool startSparsely(Visit& visit) {
  LocalSearch& search = visit.work.local_search;
  const bool is_separable = visit.analysis.separable.has_value();
  const bool needs_point =
      visit.frontier.upperBound() == kInfinity && visit.analysis.rows.count() >= tuning::kLeastRowsForSparsePath;
  if (!visit.is_root || search.runs() > 0 || (is_separable && !needs_point)) return false;
  search.offer(midpoints(visit.analysis.set.box()), visit.frontier);
  if (is_separable) return true;
  const std::vector<double>& first = visit.frontier.incumbent().x;
  search.run(first.empty() ? midpoints(visit.analysis.set.box()) : first, false, visit.frontier);
  return true;
}

// The first rules have narrowed the box by now.
bool startUnderConstraints(Visit& visit) {
  if (visit.work.local_search.runs() > 0) return false;
  visit.work.local_search.run(firstStartIn(visit.region.box), false, visit.frontier);
  return true;
}

}  // namespace

void addCentreStart(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.descendsSparsely() && !analysis.objective.constraints.empty())
    return rules.addPointFinder(Stage::Relaxing, "descent from the centre", startUnderConstraints);
  rules.addPointFinder(analysis.descendsSparsely() ? Stage::Enclosed : Stage::Start, "descent from the centre",
                       analysis.descendsSparsely() ? startSparsely : startFromCentre);
}

}  // namespace polybb
