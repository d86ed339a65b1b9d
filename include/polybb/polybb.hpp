#pragma once

#include "polybb/error.hpp"
#include "polybb/options.hpp"
#include "polybb/problem.hpp"
#include "polybb/result.hpp"

namespace polybb {

// Finds the global optimum with a proof. Several threads may call it at once, also on one problem. It calls back in
// the calling thread, leaves no thread behind, and leaves the floating-point environment and signal handlers as they
// are. Throws InputError for a bad problem, option or checkpoint.
Result solve(const Problem& problem, const Options& options = {});

}  // namespace polybb
