#include "rules/rule.hpp"

namespace polybb {

bool Visit::cut(std::uint32_t quantity, const Interval& range) {
  if (watch != nullptr && !watch->mayLieIn(quantity, range)) reportLoss();
  const Region::Restriction* known = region.restrictionOf(quantity);
  narrowings += known == nullptr || !contains(range, known->range) ? 1 : 0;
  return region_.restrict(quantity, range);
}

bool Visit::hasRoomFor(std::uint32_t quantity) const {
  return region.restrictions.size() + std::min(region.box.size(), tuning::kVariablesCounted) < tuning::kMostRanges ||
         region.restrictionOf(quantity) != nullptr;
}

void Visit::reportLoss() {
  if (std::exchange(watch, nullptr) != nullptr && frontier.debug_solution)
    frontier.debug_solution->reportLoss(reason.rule, reason.keeps, frontier.upperBound());
}

}  // namespace polybb
