#pragma once

#include <optional>

#include "geometry/sparse/modular_lu.hpp"
#include "numeric/rational.hpp"

namespace polybb {

struct IntegerTerm {
  std::uint32_t column;
  const Integer* coefficient;
};

// Fractions with one positive denominator.
struct ScaledVector {
  std::vector<Integer> numerators;
  Integer denominator = 1;
};

// Solves a square system exactly by p-adic lifting (Dixon, 1982), in time that follows the length of the answer.
// `rows` and `right` are indexed as in `factors`, and the pivots' rows hold only the pivots' columns; the other columns
// come out zero. Nothing if the answer would have more than `most_bits` digits.
std::optional<ScaledVector> solveByLifting(const ModularLu& factors, std::span<const std::vector<IntegerTerm>> rows,
                                           std::span<const Integer> right, std::size_t column_count,
                                           std::size_t most_bits, Watchdog& watchdog);

}  // namespace polybb
