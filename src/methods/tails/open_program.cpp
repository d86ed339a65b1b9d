#include "methods/tails/open_program.hpp"

#include "geometry/exact_simplex.hpp"
#include "tuning/tails.hpp"

namespace polybb {

// Doubles will not do: a bound from rounded multipliers is infinite as soon as one range is.
bool boundByPrograms(std::span<const LinearConstraint> rows, std::span<Interval> ranges, std::size_t wanted,
                     std::uint64_t& budget, Watchdog& watchdog) try {
  if (rows.size() * ranges.size() > tuning::kMostEntriesOfProgram || budget == 0) return true;
  std::vector<Range> bounds(ranges.size());
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    if (std::isfinite(ranges[i].lower())) bounds[i].lower = ranges[i].lower();
    if (std::isfinite(ranges[i].upper())) bounds[i].upper = ranges[i].upper();
  }
  ExactSimplex simplex(bounds, rows, ExactPoint(bounds.size()), false, watchdog);
  simplex.limitWork(budget);
  if (!simplex.makeFeasible()) return false;
  for (std::size_t i = 0; i < wanted; ++i) {
    for (const int sign : {-1, 1}) {
      if (sign > 0 ? bounds[i].upper : bounds[i].lower) continue;
      std::vector<int> weights(bounds.size());
      weights[i] = sign;
      const std::optional<Rational> most = simplex.maximize(weights);
      if (!most) continue;
      const Interval allowed = between(-kInfinity, enclose(*most).upper());
      ranges[i] = meet(ranges[i], sign > 0 ? allowed : -allowed);
    }
  }
  return true;
} catch (const ExactSimplex::OutOfWork&) {
  return true;
}

}  // namespace polybb
