#pragma once

#include <array>
#include <cstddef>

// The constants that steer the algebra on formulas. No proof depends on any of them.
namespace polybb::tuning {

// Monomials that collecting fractions may compute: for each node of the formula, and in all. Each takes a microsecond
// or two, and the activity coefficients of n components take about 2 n for each node.
inline constexpr std::size_t kMonomialsPerNode = 100;
inline constexpr std::size_t kMostMonomialsOfFractions = 300'000;
// A product with more nodes or a higher degree, or a longer coefficient in bits, is not taken apart.
inline constexpr std::size_t kMostNodesOfProduct = 64;
inline constexpr int kMostDegreeOfProduct = 64;
inline constexpr std::size_t kMostBitsOfProduct = 4000;
// An exponential of more than this is near overflow.
inline constexpr double kLargestSafeExponent = 600;

// Regions without a bound before the first try to prove that the objective falls without limit.
inline constexpr std::size_t kRegionsBeforePoleProof = 32;
// Shares of the way from the end of a descent, which may lie on a jump, to the centre of its region.
inline constexpr std::array kStepsOffJump = {0.0, 1e-9, 1e-3};
// The lowest piece of a function with a pole is halved up to so many times, while it reaches below the least known
// value by this share of that.
inline constexpr int kMostHalvedPieces = 12;
inline constexpr double kLooseShareOfPiece = 0.02;

// Constraints, and monomials in all, up to which a constraint is tested for being a square.
inline constexpr std::size_t kMostConstraintsOfSquares = 20;
inline constexpr std::size_t kMostMonomialsOfSquares = 300;

}  // namespace polybb::tuning
