#pragma once

#include "structure/objective/decomposition.hpp"

namespace polybb {

// Multiplies the set's rows, and the definitions of linear sums, by variables, where the tape has the products that
// this takes: the reformulation-linearization technique. The results are linear in the slots, and hold on the set.
// Needs RoundUpward.
std::vector<Decomposition::ProductRow> findProductRows(const Decomposition& objective, const FeasibleSet& set);

}  // namespace polybb
