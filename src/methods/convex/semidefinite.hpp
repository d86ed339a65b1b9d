#pragma once

#include <optional>
#include <span>

#include "numeric/rational.hpp"
#include "support/watchdog.hpp"

// Proofs that a sparse symmetric matrix is positive semidefinite. Needs RoundUpward.
namespace polybb {

// An entry of the lower triangle. No place has two.
struct ExactEntry {
  std::uint32_t row;
  std::uint32_t column;
  Rational value;
};

// Finds numbers m, one for each column, for which matrix - diag(m) is proved positive semidefinite. They are positive
// where the matrix is well clear of singular. Where it is singular, they are zero if any column of that connected part
// is marked in `needs_exact`, and otherwise may be negative by a rounding error. Nothing if the matrix is indefinite,
// or too dense.
std::optional<std::vector<double>> proveLeastCurvatures(std::span<const ExactEntry> matrix,
                                                        const std::vector<bool>& needs_exact, Watchdog& watchdog);

}  // namespace polybb
