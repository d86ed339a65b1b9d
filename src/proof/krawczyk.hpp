#pragma once

#include <functional>
#include <optional>

#include "numeric/interval.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Encloses the Jacobian of f on a box, row by row. Nothing unless f is defined there, with bounded slopes.
using JacobianOn = std::function<std::optional<std::vector<Box>>(const Box&)>;

// A tiny box that holds a zero of f, which has as many equations as unknowns and the values `at_zero` at the origin.
// `inverse` is any guess at the inverse of the Jacobian. Needs RoundUpward.
std::optional<Box> proveZero(const Box& at_zero, const JacobianOn& jacobian_on,
                             const std::vector<std::vector<double>>& inverse, Watchdog& watchdog);

}  // namespace polybb
