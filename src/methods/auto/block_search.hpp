#pragma once

#include "methods/auto/analysis.hpp"

namespace polybb {

// Searches each block by itself, for a limited number of subsets, and offers the joined best points. Narrows `box` to
// what may hold a global minimizer, and returns a lower bound. That is sound because a global minimizer minimizes every
// block, and the least one is made of the blocks' least ones. Adds the searches' statistics to `counts`.
double searchBlocks(const MethodInputs& inputs, const Blocks& blocks, Box& box, Frontier& frontier,
                    std::vector<RuleStatistics>& counts);

}  // namespace polybb
