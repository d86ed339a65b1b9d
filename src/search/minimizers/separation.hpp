#pragma once

#include <functional>

#include "search/entry.hpp"

namespace polybb {

// Divides closed subsets further, with limited effort, so that separate minimizers get separate small boxes. The
// result holds all that `children_of` keeps. That may throw Stopped, which ends the work early. `whole` is the box of
// the feasible set.
std::vector<Box> separateMinimizers(std::vector<Entry> closed, const Box& whole,
                                    const std::function<std::vector<Entry>(const Entry&)>& children_of);

}  // namespace polybb
