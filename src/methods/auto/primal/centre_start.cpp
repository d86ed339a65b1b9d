#include "methods/auto/rule.hpp"

namespace polybb {
namespace {

bool startFromCentre(Visit& visit) {
  visit.work.local_search.run(midpoints(visit.analysis.set.box()), false, visit.frontier);
  return true;
}

}  // namespace

void addCentreStart(const Analysis& /*analysis*/, Workspace& /*work*/, Rules& rules) {
  rules.addPointFinder(Stage::Start, "descent from the centre", startFromCentre);
}

}  // namespace polybb
