#pragma once

#include "primal/conditions.hpp"
#include "solvers/local/pivoting.hpp"

namespace polybb {

// Any guess at a feasible point, and at how to prove it.
struct PointGuess {
  std::vector<double> x;
  std::vector<std::optional<Rational>> fixed;  // exact values, which replace those of `x`
  // The part's rows are conditions whose slacks are to be zero, and its columns the variables that move for that.
  std::optional<SquarePart> part{};
};

struct ExistenceVerdict {
  std::optional<Box> box;  // is tiny, and holds a point within the bounds that meets all conditions
  // Otherwise what was in the way, if the square part has a solution.
  std::vector<std::uint32_t> variables{};
  std::vector<std::size_t> conditions{};
};

// `bounds` have no margins. A condition outside the square part must hold on the whole box, or follow from the part
// exactly; the second is tried only if all of those left are marked as `tight`. Needs RoundUpward.
ExistenceVerdict proveExistence(Conditions& conditions, std::span<const Range> bounds, PointGuess& guess,
                                const std::vector<bool>& tight, Watchdog& watchdog);

}  // namespace polybb
