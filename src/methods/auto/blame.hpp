#pragma once

#include <vector>

namespace polybb {

// For each slot, how much of the gap is due to it. This guides the division, and no proof depends on it.
struct Blame {
  std::vector<double> by_range;  // shrinks with the slot's range
  std::vector<double> by_box;    // shrinks only with the variables that the slot depends on
  std::vector<double> by_pole;   // may not shrink at all
  // The part that a better reference point could remove.
  double by_reference = 0;

  void reset(std::size_t slots) {
    by_range.assign(slots, 0.0);
    by_box.assign(slots, 0.0);
    by_pole.assign(slots, 0.0);
    by_reference = 0;
  }
};

}  // namespace polybb
