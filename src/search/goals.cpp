#include "search/goals.hpp"

namespace polybb {
namespace {

// The ceiling lies this far above the level: the default gap, or enough to stand out from rounding noise.
constexpr double kMostRoomAboveCutoff = 1e-6;
constexpr int kBitsOfRelativeRoom = 29;

// A double stands for its shortest decimal. An infinite one lies beyond the largest double.
Interval minimizedValueOf(double value, const Model& model) {
  const double signed_value = model.maximize ? -value : value;
  if (std::isfinite(value)) return enclose(shortestDecimal(signed_value));
  return signed_value > 0 ? between(kLargest, kInfinity) : between(-kInfinity, -kLargest);
}

}  // namespace

Goals::Goals(const Model& model, const Options& options) {
  if (options.target) target = minimizedValueOf(*options.target, model).lower();
  const double level = options.cutoff ? minimizedValueOf(*options.cutoff, model).upper() : kInfinity;
  if (level == kInfinity) return;
  const Rational room = std::max<Rational>(std::min(options.abs_gap, kMostRoomAboveCutoff),
                                           Rational(std::abs(level)) >> kBitsOfRelativeRoom);
  cutoff = {level, enclose(Rational(level + room)).upper()};
  target = std::min(target, std::nextafter(level, -kInfinity));
}

}  // namespace polybb
