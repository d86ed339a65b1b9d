#include "rules/branch/scores.hpp"

namespace polybb {
namespace {

Division splitVariable(const Visit& visit) {
  Division best;
  for (std::uint32_t i = 0; i < visit.region.box.size(); ++i) {
    if (const double score = scoreOfVariable(visit, i); score > best.score) best = {score, i};
  }
  if (best.score > 0) best.at = splitPoint(visit, best.quantity, visit.region.box[best.quantity]);
  return best;
}

}  // namespace

void addVariableSplit(const Analysis& /*analysis*/, Workspace& /*work*/, Rules& rules) {
  rules.addBranching("split a variable", splitVariable);
}

}  // namespace polybb
