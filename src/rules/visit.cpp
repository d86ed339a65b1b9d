#include "rules/rule.hpp"

namespace polybb {

bool Visit::cut(std::uint32_t quantity, const Interval& allowed) {
  const bool is_integer = analysis.set.isInteger(quantity) && !isEmpty(allowed);
  const Interval range = is_integer ? roundedInward(meet(allowed, region.box[quantity])) : allowed;
  has_no_integer = has_no_integer || (is_integer && isEmpty(range));
  if (watch != nullptr && !watch->mayLieIn(quantity, range)) reportLoss();
  const Region::Restriction* known = region.restrictionOf(quantity);
  narrowings += known == nullptr || !contains(range, known->range) ? 1 : 0;
  return region_.restrict(quantity, range);
}

bool Visit::dropVertex(std::size_t vertex) {
  if (work.vertices.count == 1) return false;
  const Simplex::Step drop{static_cast<std::uint32_t>(vertex), vertex == 0 ? 1U : 0U, 0};
  region_.simplex = std::make_shared<const Simplex>(region.simplex->after(drop));
  work.vertices.take(drop);
  ++narrowings;
  if (watch != nullptr && !watch->mayHold(region)) reportLoss();
  return true;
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
