#pragma once

#include "structure/analysis.hpp"

namespace polybb {

// Which term and which variables keep the bound of a subset low, and what to try. Its box is bounded.
// Needs RoundUpward.
std::vector<std::string> adviceOn(const Analysis& analysis, const Subset& subset, const Incumbent& incumbent,
                                  Watchdog& watchdog);

}  // namespace polybb
