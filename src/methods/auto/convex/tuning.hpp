#pragma once

#include <array>
#include <cstddef>

namespace polybb::tuning {

// ---- Convex objectives ----
// Variables, or rows, from which the sparse path is tried before the dense one.
inline constexpr std::size_t kLeastVariablesForSparsePath = 40;
inline constexpr std::size_t kLeastRowsForSparsePath = 200;
// Terms of a square that is still multiplied out, and entries that one product may add to the Hessian.
inline constexpr std::size_t kLongestExpandedSquare = 3;
inline constexpr std::size_t kMostExpandedProducts = 250'000;
// Intervals on which one term's second derivative is enclosed before its convexity is given up.
inline constexpr int kMostConvexityPieces = 400;
// Relative errors of the interior-point method at which a proof is tried, in turn.
inline constexpr std::array kErrorsToProve = {1e-9, 1e-11, 1e-13, 1e-15};
// The largest one at which an iterate that no longer improves is still worth a proof.
inline constexpr double kMostErrorToProve = 1e-5;
// First step, as a share of the magnitude, and its factor, in the search for a point beyond a term's minimizer.
inline constexpr double kFirstBracket = 1e-6;
inline constexpr double kBracketGrowth = 16;

}  // namespace polybb::tuning
