#include "geometry/region.hpp"

namespace polybb {

const Region::Restriction* Region::restrictionOf(std::uint32_t quantity) const {
  const auto place = std::ranges::lower_bound(restrictions, quantity, {}, &Restriction::quantity);
  return place != restrictions.end() && place->quantity == quantity ? &*place : nullptr;
}

bool Region::restrict(std::uint32_t quantity, const Interval& range) {
  if (isEmpty(range)) return false;
  if (quantity < box.size()) return !isEmpty(box[quantity] = meet(box[quantity], range));
  const auto place =
      std::ranges::lower_bound(restrictions, quantity, {}, &Restriction::quantity) - restrictions.begin();
  if (restrictionOf(quantity) == nullptr) {
    restrictions.reserve(restrictions.size() + 1);  // inserting would double the capacity
    restrictions.insert(restrictions.begin() + place, {quantity, range});
  }
  return !isEmpty(restrictions[place].range = meet(restrictions[place].range, range));
}

}  // namespace polybb
