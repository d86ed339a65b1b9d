#pragma once

#include <string>

#include "expr/graph.hpp"
#include "geometry/domain.hpp"

namespace polybb {

// A node in the model language, for messages: numbers are rounded, and long or deep parts become "...".
std::string shortText(const Graph& graph, NodeId node, const Domain& domain);

}  // namespace polybb
