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
// Assignments of which a search remembers how often it has met them.
inline constexpr std::size_t kRememberedAssignments = 100'000;

}  // namespace polybb::tuning
