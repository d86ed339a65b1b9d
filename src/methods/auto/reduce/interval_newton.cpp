#include "methods/auto/reduce/blockers.hpp"

namespace polybb {
namespace {

// A minimizer that can move up has a slope that is not negative, and the slope is held + curvature * (x - centre);
// likewise down. Otherwise it lies on the facet that stops it.
bool narrowToStationary(Visit& visit, const Move& move) {
  const std::uint32_t i = move.first;
  const Enclosures& enclosures = visit.work.enclosures;
  visit.work.watchdog.poll(100);
  const Interval curvature = enclosures.polynomial().curvature(i, i);
  if (!(curvature.lower() > 0)) return true;
  const Interval stationary = enclosures.frame().centre[i] - enclosures.polynomial().slope(i).held / curvature;
  Interval& side = visit.region.box[i];
  for (const int sign : {1, -1}) {
    Blockers blockers;
    blockers.add(visit, move, sign);
    if (blockers.has_row) continue;
    Interval allowed = sign > 0 ? between(stationary.lower(), kInfinity) : between(-kInfinity, stationary.upper());
    if (blockers.count > 0) allowed = join(allowed, visit.analysis.facets.placeOf(blockers.facets[0]));
    side = meet(side, allowed);
    if (isEmpty(side)) return false;
  }
  return true;
}

// For each variable that occurs only in the polynomial. Moving it changes no other term, so it cannot leave the domain.
Effect applyIntervalNewton(Visit& visit) {
  const Analysis& analysis = visit.analysis;
  for (const Move& move : analysis.moves) {
    const std::uint32_t i = move.first;
    if (!move.isSingle() || analysis.occurrences.isInTape(i) || analysis.objective.polynomial.isLinearIn(i) ||
        isPoint(visit.region.box[i]) || isStuck(move, visit.work.rows)) {
      continue;
    }
    if (!narrowToStationary(visit, move)) return Effect::NoneOptimal;
  }
  return Effect::Done;
}

}  // namespace

void addIntervalNewton(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.has(Technique::Concavity) || analysis.moves.empty()) return;
  rules.addReduction(Stage::Enclosed, "interval Newton", analysis.optimality_keeps, applyIntervalNewton);
}

}  // namespace polybb
