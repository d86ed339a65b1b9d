#pragma once

#include "search/search_method.hpp"

namespace polybb {

// These need RoundUpward, and may throw Stopped.
std::unique_ptr<SearchMethod> makePbb(const MethodInputs& inputs);
std::unique_ptr<SearchMethod> makeSbb(const MethodInputs& inputs);
std::unique_ptr<SearchMethod> makeIbblc(const MethodInputs& inputs);

}  // namespace polybb
