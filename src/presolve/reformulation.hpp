#pragma once

#include "model/model.hpp"
#include "presolve/passes.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// The guarded objective on `box`, with the same domain, written so that its structure shows:
// - fractions are collected and cancelled, and the factors of a 0 / 0 stand together;
// - a sum under a nonlinear function is factor * form + constant, and equal forms are one node;
// - squares of one form are merged, and logarithms are collected, which brings out x*log(x);
// - products of waves become sums, and long products and those of exponentials become exponentials;
// - products of nearly proportional sums, and a few of long forms, become squares.
// Needs RoundUpward.
Formula reformulate(const Model& model, const Box& box, Passes& passes, Watchdog& watchdog);

}  // namespace polybb
