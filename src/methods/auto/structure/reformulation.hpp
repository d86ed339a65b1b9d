#pragma once

#include "expr/graph.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// The same function on `box`, with the same domain, written so that its structure shows:
// - a sum under a nonlinear function is factor * form + constant, and equal forms are one node;
// - squares of one form are merged, and logarithms are collected, which brings out x*log(x);
// - products of waves become sums, and long products and those of exponentials become exponentials;
// - products of nearly proportional sums, and a few of long forms, become squares.
// Without `with_identities`, only the first. Needs RoundUpward.
Formula reformulate(const Formula& formula, const Box& box, bool with_identities, Watchdog& watchdog);

}  // namespace polybb
