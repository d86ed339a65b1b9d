#include "rules/reduce/blockers.hpp"

namespace polybb {
namespace {

bool rowMayStop(const Move& move, const RowActivity& rows, int sign) {
  return std::ranges::any_of(move.rows, [&](auto row) { return rows.touches(row.first, sign * row.second); });
}

}  // namespace

void Blockers::add(const Visit& visit, const Move& move, int sign) {
  has_row = has_row || rowMayStop(move, visit.work.rows, sign);
  const auto consider = [&](std::uint32_t facet) {
    if (visit.analysis.facets.mayLieOn(visit.region, facet)) facets[count++] = facet;
  };
  consider(Facets::of(move.first, sign));
  if (!move.isSingle()) consider(Facets::of(move.second, move.ratio.lower() > 0 ? sign : -sign));
}

bool Blockers::holdWholeRegion(const Visit& visit) const {
  return std::ranges::any_of(std::span(facets).first(count), [&](std::uint32_t facet) {
    return visit.analysis.facets.liesOn(visit.region.box, facet);
  });
}

bool isStuck(const Move& move, const RowActivity& rows) {
  return rowMayStop(move, rows, 1) && rowMayStop(move, rows, -1);
}

bool canCrossSide(const Move& move, const Visit& visit, int sign) {
  // The end of a longer side may have been rounded beyond the variable's bound.
  return magnitude(visit.region.box[move.first]) < 0x1p53 && visit.region.restrictions.empty() &&
         !visit.region.simplex && visit.analysis.set.isExact() && !rowMayStop(move, visit.work.rows, sign);
}

Interval slopeAlong(const Move& move, Visit& visit) {
  const Box& gradient = visit.gradient();
  visit.work.watchdog.poll(100);
  return gradient[move.first] + move.ratio * gradient[move.second];
}

bool keepBlockers(Visit& visit, const Blockers& blockers) {
  if (blockers.has_row) return true;
  if (blockers.count == 2 && !blockers.holdWholeRegion(visit)) {
    visit.work.facet_choices.push_back({blockers.facets[0], blockers.facets[1]});
  }
  if (blockers.count != 1) return blockers.count > 1;
  return visit.narrow(Facets::variableOf(blockers.facets[0]), visit.analysis.facets.placeOf(blockers.facets[0]));
}

}  // namespace polybb
