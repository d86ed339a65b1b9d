// Constants for models with integers. No proof depends on them.
#pragma once

#include <cstddef>

namespace polybb::tuning {

// Distance from an integer below which a guess counts as whole. The point that is proved has the integer itself.
inline constexpr double kNearlyWhole = 1e-6;
// Share of the gap that dividing a fractional integer is taken to remove. It mostly goes before other divisions.
inline constexpr double kIntegerPreference = 0.5;
// Assignments whose continuous remainder stays set up, since a search returns to the few best ones.
inline constexpr std::size_t kCachedRemainders = 8;
// Setting up one remainder, in evaluations.
inline constexpr std::size_t kCostOfRemainder = 30;
// Terms of rows that rounding may visit for one point; about a millisecond.
inline constexpr std::size_t kMostRoundingWork = 200'000;
// On an unbounded set: subsets of a search for a first point, for each descent that an attempt allows.
inline constexpr std::size_t kSubsetsPerStart = 500;
// Terms of rows that probing may visit: for each term that the rows have, and in all, which takes some 30 ms.
inline constexpr std::ptrdiff_t kProbingWorkPerTerm = 200;
inline constexpr std::ptrdiff_t kMostProbingWork = 2'000'000;
// Share of its width below which the side of a continuous variable counts as narrowed.
inline constexpr double kNarrowedByProbing = 0.95;
// Binary digits of a fractional bound that probing has found. It enters coefficients, which should stay short.
inline constexpr int kDigitsOfProbedBound = 12;
// Faces of a simplex that may be listed, times the coefficients on each; about a second.
inline constexpr double kMostCoefficientsOfFaces = 5e7;
// Rows and bounds that may cut through that simplex.
inline constexpr std::size_t kMostRowsOfFaces = 300;
// Share of its range by which a guess on a face may miss a row.
inline constexpr double kSlackOfFacePoint = 1e-12;
// Divisions of one face, and of all.
inline constexpr std::size_t kMostDivisionsOfFace = 5'000;
inline constexpr std::size_t kMostDivisionsOfFaces = 500'000;
// Assignments of which a search remembers how often it has met them.
inline constexpr std::size_t kRememberedAssignments = 100'000;

}  // namespace polybb::tuning
