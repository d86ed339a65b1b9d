#pragma once

#include "enclose/frame.hpp"
#include "proof/constraints.hpp"
#include "proof/propagation.hpp"
#include "structure/rows.hpp"

namespace polybb {

// Which sides of the rows one box, and so any part of it, can touch. Needs RoundUpward.
class RowActivity {
 public:
  // The rows must outlive it. It begins with the claim that all sides may be touched.
  RowActivity(const Rows& rows, Watchdog& watchdog)
      : rows_(rows), watchdog_(watchdog), touched_(rows.count(), kBothSides) {}

  // Becomes the activity on `box`. With `narrow`, also cuts off parts of it that violate a row.
  // Returns false if no point is left.
  bool assign(Box& box, bool narrow);

  // Whether the box may have a point on the upper (sign > 0) or lower side of the row.
  [[nodiscard]] bool touches(std::size_t row, int sign) const {
    return (touched_[row] & (sign > 0 ? kUpperSide : kLowerSide)) != 0;
  }
  // Adds the touched rows in the frame's coordinates; leaving out a row only relaxes. Returns false if one cannot hold.
  bool addTo(Constraints& constraints, const Frame& frame) const;

 private:
  static constexpr unsigned kLowerSide = 1;
  static constexpr unsigned kUpperSide = 2;
  static constexpr unsigned kBothSides = 3;

  bool examineRow(std::size_t row, Box& box, bool narrow, bool& narrowed);

  const Rows& rows_;
  Watchdog& watchdog_;
  std::vector<std::uint8_t> touched_;
  Propagator propagator_;
};

}  // namespace polybb
