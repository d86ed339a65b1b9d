#include "methods/auto/enclose/restrictions.hpp"

#include "support/check.hpp"

namespace polybb {

bool restrict(Region& region, std::uint32_t quantity, const Interval& range) {
  POLYBB_CHECK(quantity >= region.box.size());
  auto& restrictions = region.restrictions;
  const auto place = std::ranges::lower_bound(restrictions, quantity, {}, &Region::Restriction::quantity);
  if (place != restrictions.end() && place->quantity == quantity) {
    place->range = meet(place->range, range);
    return !isEmpty(place->range);
  }
  const auto position = place - restrictions.begin();
  restrictions.reserve(restrictions.size() + 1);  // inserting would double the capacity
  restrictions.insert(restrictions.begin() + position, {quantity, range});
  return true;
}

bool hasRoomFor(const Region& region, std::uint32_t quantity) {
  return region.restrictions.size() + std::min(region.box.size(), tuning::kVariablesCounted) < tuning::kMostRanges ||
         std::ranges::binary_search(region.restrictions, quantity, {}, &Region::Restriction::quantity);
}

bool restrictColumn(Region& region, const Frame& frame, std::size_t column, const Interval& d) {
  if (isEmpty(d)) return false;
  Interval& side = region.box[frame.free[column]];
  side = meet(side, frame.toVariable(frame.free[column], d));
  return !isEmpty(side);
}

}  // namespace polybb
