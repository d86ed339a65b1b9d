#include "numeric/rounding.hpp"

#include <stdexcept>

#include "numeric/elementary.hpp"

namespace polybb {
namespace {

// Uses constants on purpose: an optimizer that folds them to nearest is one of the faults to find.
[[gnu::noinline]] bool roundsOutward() {
  const Interval one(1.0);
  const Interval tiny(0x1p-80);
  const Interval third = one / Interval(3.0);
  const Interval near_one(1 + kUlp);
  const Interval subnormal = Interval(0x1p-1022) * Interval(0.25);
  return (one + tiny).upper() > 1 && (one - tiny).lower() < 1 && !isPoint(third) && !isPoint(-one / Interval(3.0)) &&
         !isPoint(near_one * near_one) && !isPoint(near_one * -near_one) && subnormal.lower() > 0 &&
         enclosure::sqrt(Interval(3.0)).upper() == 0x1.bb67ae8584cabp0;
}

}  // namespace

RoundingScope::RoundingScope(int mode) {
  std::fegetenv(&saved_);
  std::fesetenv(FE_DFL_ENV);
  std::fesetround(mode);
}

RoundingScope::RoundingScope(const std::fenv_t& environment) {
  std::fegetenv(&saved_);
  std::fesetenv(&environment);
}

RoundingScope::~RoundingScope() { std::fesetenv(&saved_); }

void checkDirectedRounding() {
  const RoundUpward upward;
  // Through a volatile pointer, so that the call cannot leave the scope.
  bool (*volatile check)() = roundsOutward;
  if (!check()) {
    throw std::runtime_error(
        "directed rounding does not work here, so no bound would be a proof; build without -ffast-math, and do not "
        "run under an emulator that ignores the rounding mode, such as Valgrind");
  }
}

}  // namespace polybb
