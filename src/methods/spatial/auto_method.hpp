#pragma once

#include "search/search_method.hpp"

namespace polybb {

// Needs RoundUpward, and may throw Stopped.
std::unique_ptr<SearchMethod> makeAuto(const MethodInputs& inputs);
// The same for the user's own model, and not a part of it. It may also prove that there is no minimum.
std::unique_ptr<SearchMethod> makeOutermostAuto(const MethodInputs& inputs);

}  // namespace polybb
