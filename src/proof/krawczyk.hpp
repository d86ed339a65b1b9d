#pragma once

#include <functional>
#include <optional>

#include "expr/tape.hpp"
#include "support/watchdog.hpp"

namespace polybb {

struct SparseTerm {
  std::uint32_t index;
  double value;
};
using SparseVector = std::vector<SparseTerm>;

// Encloses the Jacobian of f on a box, row by row, where a term's slot is its column. Nothing unless f is defined
// there, with bounded slopes.
using JacobianOn = std::function<std::optional<std::vector<std::vector<Tape::Term>>>(const Box&)>;
// Any guess at a row of the Jacobian's inverse. It is asked for again, and not stored, since it may be dense.
using RowOfInverse = std::function<const SparseVector&(std::size_t)>;

// A tiny box that holds a zero of f, which has as many equations as unknowns and the values `at_zero` at the origin.
// The boxes tried have at least the positive `radii`. Needs RoundUpward.
std::optional<Box> proveZero(const Box& at_zero, std::span<const double> radii, const JacobianOn& jacobian_on,
                             const RowOfInverse& inverse, Watchdog& watchdog);

}  // namespace polybb
