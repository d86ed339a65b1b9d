#pragma once

#include "search/search_method.hpp"

namespace polybb {

// Needs RoundUpward, and may throw Stopped.
std::unique_ptr<SearchMethod> makeAuto(const MethodInputs& inputs);

}  // namespace polybb
