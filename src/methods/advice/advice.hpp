#pragma once

#include "methods/advice/divergence.hpp"
#include "structure/analysis.hpp"

namespace polybb {

// Which term and which variables keep the bound of a subset low, and what to try. Its box is bounded.
// Needs RoundUpward.
std::vector<std::string> adviceOn(const Analysis& analysis, const Subset& subset, const Incumbent& incumbent);

std::string noteOnDivergence(const Model& model, const Divergence& divergence);

}  // namespace polybb
