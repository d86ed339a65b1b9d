#pragma once

#include <cmath>

#include "numeric/interval.hpp"
#include "polybb/options.hpp"

namespace polybb {

// Only values below `level` matter. The search acts as if it had a point of the value `ceiling`, a little higher, so
// that it closes with a gap to spare, and can still find a point if the minimum is the level itself.
//
// That is sound because no bound above the level is reported. If the minimum is at most the ceiling, the rules get a
// true upper bound. If not, the level is a lower bound, whatever they do.
struct Cutoff {
  double level = kInfinity;
  double ceiling = kInfinity;
};

// When two bounds are close enough.
struct Gap {
  double absolute = 1e-6;
  double relative = 0;  // below 1
  Cutoff cutoff{};

  static Gap askedBy(const Options& options, Cutoff cutoff = {}) { return {options.abs_gap, options.rel_gap, cutoff}; }

  // What is enough where rounding noise keeps the asked gap open. It is wider only if the user has set neither gap.
  static Gap fallbackOf(const Options& options, Cutoff cutoff = {}) {
    const bool is_unset = options.abs_gap == Options().abs_gap && options.rel_gap == 0 && std::signbit(options.rel_gap);
    return {options.abs_gap, is_unset ? 1e-9 : options.rel_gap, cutoff};
  }

  // The least lower bound that closes the gap to `upper`. It never rises when `upper` falls. Needs RoundUpward.
  [[nodiscard]] double closingBound(double upper) const {
    if (std::isinf(upper)) return upper;
    // The smaller magnitude is the lower bound's when both are positive, and the upper bound's when negative.
    const double by_ratio = upper > 0 ? relative * upper / (1 + relative) : relative * -upper;
    // The spare thousandth leaves room to round the printed bounds outward.
    const double closing = upper - 0.999 * std::max(absolute, by_ratio);
    if (upper <= cutoff.level) return closing;
    // While no point is below the level, a wide gap must not keep the search from proving that there is none.
    return std::min(cutoff.level, std::max(closing, upper - 0.999 * (cutoff.ceiling - cutoff.level)));
  }
};

}  // namespace polybb
