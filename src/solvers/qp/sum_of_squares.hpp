#pragma once

#include <optional>
#include <vector>

#include "support/watchdog.hpp"

namespace polybb {

// Vectors l whose products l l' add up to about the symmetric matrix, less a diagonal that is not negative, and is
// large where `wants_diagonal` says so. Nothing if the matrix is not positive semidefinite. It proves nothing.
std::optional<std::vector<std::vector<double>>> guessSumOfSquares(std::vector<std::vector<double>> matrix,
                                                                  const std::vector<bool>& wants_diagonal,
                                                                  Watchdog& watchdog);

}  // namespace polybb
