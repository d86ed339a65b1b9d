#pragma once

#include <cstddef>

// What the readers accept. docs/manual/model-language.md states these numbers.
namespace polybb::limits {

// Fuzzers get lower limits on work, so that they reach them many times a second.
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
inline constexpr std::size_t kShrink = 500;
#else
inline constexpr std::size_t kShrink = 1;
#endif

inline constexpr std::size_t kFileBytes = std::size_t{64} << 20;
inline constexpr std::size_t kNesting = 20'000;
inline constexpr std::size_t kVariables = 100'000 / kShrink;
inline constexpr std::size_t kConstraints = 500'000 / kShrink;
// Of all constraints and vertices together, and of all named vectors and matrices together.
inline constexpr std::size_t kCoefficients = 4'000'000 / kShrink;
// Of one loop or sum, times those of the loops around it.
inline constexpr std::size_t kIterations = 10'000'000 / kShrink;
// Tokens read and matrix entries computed, with loops and function calls expanded.
inline constexpr std::size_t kSteps = 50'000'000 / kShrink;
// Of a model's expressions in memory, and of a polytope's numbers.
inline constexpr std::size_t kModelBytes = (std::size_t{600} << 20) / kShrink;
inline constexpr std::size_t kNlNesting = 5'000'000;
inline constexpr std::size_t kLiteralLength = 5000;
inline constexpr std::size_t kNameLength = 1000;

}  // namespace polybb::limits
