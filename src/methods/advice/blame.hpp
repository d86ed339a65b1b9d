#pragma once

#include "search/frontier.hpp"

namespace polybb {

// For a search that has ended without a point: the frontier's near miss, measured on the model as it was written, with
// a note on the constraints at fault. With `may_descend` it looks for one if the search has not. The set may be empty.
// It proves nothing. Needs RoundUpward, and may throw Stopped.
NearMiss explainNearMiss(const Model& model, const FeasibleSet& set, const Frontier& frontier, bool may_descend,
                         Watchdog& watchdog);

}  // namespace polybb
