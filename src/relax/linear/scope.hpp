#pragma once

#include "enclose/frame.hpp"
#include "geometry/region.hpp"

namespace polybb {

// The points of a region that are not above some value. What is proved of them holds in every part of the region, for
// every lower value. It begins empty.
class Scope {
 public:
  void assign(const Region& region, double upper) {
    box_ = region.box;
    restrictions_ = region.restrictions;
    upper_ = upper;
  }

  [[nodiscard]] bool holds(const Region& region, double upper) const {
    const auto is_met = [&](const Region::Restriction& own) {
      const Region::Restriction* other = region.restrictionOf(own.quantity);
      return other != nullptr && contains(own.range, other->range);
    };
    return upper <= upper_ && contains(box_, region.box) && std::ranges::all_of(restrictions_, is_met);
  }

 private:
  Box box_;
  std::vector<Region::Restriction> restrictions_;
  double upper_ = std::numeric_limits<double>::quiet_NaN();
};

}  // namespace polybb
