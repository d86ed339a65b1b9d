#include "rules/branch/scores.hpp"

namespace polybb {
namespace {

// Into the two faces on one of which a minimizer was shown to lie. Both children lose a dimension.
Division splitIntoFaces(const Visit& visit) {
  Division best;
  for (const auto& choice : visit.work.facet_choices) {
    const double score = tuning::kFacetPreference * (scoreOfVariable(visit, Facets::variableOf(choice[0])) +
                                                     scoreOfVariable(visit, Facets::variableOf(choice[1])));
    if (score > best.score) best = {.score = score, .facets = choice};
  }
  return best;
}

}  // namespace

void addFacetSplit(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.moves.empty()) {
    rules.addBranching("split into two faces", splitIntoFaces, {.box = true});
  }
}

}  // namespace polybb
