#pragma once

#include "numeric/interval.hpp"

namespace polybb {

// When two bounds are close enough.
struct Gap {
  double absolute = 1e-6;
  double relative = 0;  // below 1

  // The least lower bound that closes the gap to `upper`. It never rises when `upper` falls. Needs RoundUpward.
  [[nodiscard]] double closingBound(double upper) const {
    if (upper == kInfinity) return kInfinity;
    // The smaller magnitude is the lower bound's when both are positive, and the upper bound's when negative.
    const double by_ratio = upper > 0 ? relative * upper / (1 + relative) : relative * -upper;
    // The spare thousandth leaves room to round the printed bounds outward.
    return upper - 0.999 * std::max(absolute, by_ratio);
  }
};

}  // namespace polybb
