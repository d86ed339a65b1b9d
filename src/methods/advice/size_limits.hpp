#pragma once

#include "structure/analysis.hpp"

namespace polybb {

// Names the rules that would suit the model but for its size, each with its limit. Nothing if there is none.
std::optional<std::string> noteOnSizeLimits(const Analysis& analysis, const Settings& settings);

}  // namespace polybb
