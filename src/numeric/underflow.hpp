#pragma once

namespace polybb {

// Error bounds in ulps do not cover results that underflow, each of which is off by up to 5e-324.
// These margins do: for the operations on one row, and for those on a whole matrix.
inline constexpr double kUnderflow = 1e-300;
inline constexpr double kUnderflowOfMatrix = 1e-280;

}  // namespace polybb
