#include "numeric/elementary.hpp"
#include "rules/reduce/blockers.hpp"

namespace polybb {
namespace {

Interval ownCurvature(const Visit& visit, std::uint32_t variable) {
  const Enclosures& enclosures = visit.work.enclosures;
  Interval total = enclosures.polynomial().curvature(variable, variable);
  for (const auto& own : visit.analysis.occurrences.ownCurves(variable)) {
    total += own.factor * enclosures.curve(own.curve).jet().curvature;
  }
  return total;
}

// Where the second derivative along a line is negative, one way or the other leads down. Where it is nowhere
// positive, a minimizer that can move both ways has equally good neighbours, so it is not the least one.
bool isConcaveAlong(const Move& move, const Visit& visit) {
  const Analysis& analysis = visit.analysis;
  Interval curvature = ownCurvature(visit, move.first);
  if (!move.isSingle()) {
    curvature += enclosure::square(move.ratio) * ownCurvature(visit, move.second) +
                 2.0 * move.ratio * visit.work.enclosures.polynomial().curvature(move.first, move.second);
  }
  const Polynomial& polynomial = analysis.objective.polynomial;
  const bool is_the_same_everywhere =
      analysis.occurrences.ownCurves(move.first).empty() && analysis.occurrences.ownCurves(move.second).empty() &&
      (polynomial.isQuadratic() || (move.isSingle() && polynomial.isLinearIn(move.first)));
  return curvature.upper() < 0 || (curvature.upper() == 0 && is_the_same_everywhere && !analysis.keeps_ties);
}

// Along a concave move, a minimizer lies on a facet that stops it one way or the other. The bounded slope shows that
// the move stays in the objective's domain.
Effect applyConcavity(Visit& visit) {
  const Occurrences& occurrences = visit.analysis.occurrences;
  for (const Move& move : visit.analysis.moves) {
    if (occurrences.isEntangled(move.first) || occurrences.isEntangled(move.second)) continue;
    Blockers blockers;
    blockers.add(visit, move, 1);
    blockers.add(visit, move, -1);
    if (blockers.has_row || blockers.count > 2 || blockers.holdWholeRegion(visit)) continue;
    // An integer must be able to reach both facets within the region.
    if (visit.analysis.set.isInteger(move.first) && (blockers.count < 2 || !canCrossSide(move, visit, 1))) continue;
    if (isBounded(slopeAlong(move, visit)) && isConcaveAlong(move, visit) && !keepBlockers(visit, blockers)) {
      return Effect::NoneOptimal;
    }
  }
  return Effect::Done;
}

}  // namespace

void addConcavity(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.has(Technique::Concavity) || analysis.moves.empty()) return;
  const Keeps keeps = analysis.keeps_ties ? analysis.optimality_keeps : Keeps::LeastMinimizer;
  rules.addReduction(Stage::Enclosed, "concavity", keeps, applyConcavity);
}

}  // namespace polybb
