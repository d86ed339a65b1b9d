#include "rules/region_watch.hpp"

#include "structure/vertices/shapes.hpp"

namespace polybb {

RegionWatch::RegionWatch(const Analysis& analysis, DebugSolution& solution, Watchdog& watchdog)
    : shapes_(analysis.shapes.get()), facets_(analysis.facets), solution_(solution) {
  Region point;
  point.box = solution.box();
  Enclosures enclosures(analysis.objective, watchdog);
  if (!enclosures.assign(point, false) || isEmpty(meet(enclosures.rangeOfObjective(), solution.value()))) {
    solution.reportLoss("rewriting of the objective", Keeps::PointsBelowIncumbent, kInfinity);
  }
  for (std::uint32_t slot = 0; slot < analysis.objective.slotCount(); ++slot) slots_.push_back(enclosures.range(slot));
}

bool RegionWatch::liesInShapeOf(const Region& region) const {
  return solution_.liesIn(region.box) && (!region.simplex || shapes_ == nullptr || !shapes_->simplex ||
                                          shapes_->simplex->holds(*region.simplex, solution_.point()));
}

bool RegionWatch::certainlyHolds(const Region& region) const {
  const auto is_met = [&](const Region::Restriction& limit) { return contains(limit.range, slots_[limit.quantity]); };
  const auto may_lie_on = [&](std::uint32_t facet) {
    return !isEmpty(meet(facets_.placeOf(facet), solution_.box()[Facets::variableOf(facet)]));
  };
  return liesInShapeOf(region) && std::ranges::all_of(region.restrictions, is_met) &&
         std::ranges::none_of(region.ceded_facets, may_lie_on);
}

bool RegionWatch::mayLieIn(std::uint32_t quantity, const Interval& range) const {
  if (quantity < solution_.box().size()) return contains(range, solution_.box()[quantity]);
  return !isEmpty(range) && !isEmpty(meet(range, slots_[quantity]));
}

bool RegionWatch::mayHold(const Region& region) const {
  return liesInShapeOf(region) && std::ranges::all_of(region.restrictions, [&](const auto& limit) {
           return mayLieIn(limit.quantity, limit.range);
         });
}

bool RegionWatch::mayHold(const Enclosures& enclosures) const {
  for (std::uint32_t slot = 0; slot < slots_.size(); ++slot) {
    if (isEmpty(meet(enclosures.range(slot), slots_[slot]))) return false;
  }
  return true;
}

}  // namespace polybb
