#pragma once

#include "structure/moves.hpp"

namespace polybb {

// Of the division that the region holds, unless that is by blocks.
inline std::size_t childCount(const Region& parent) {
  return parent.split_facets.empty() ? 2 : parent.split_facets.size();
}

// Nothing if child k is empty. Two halves hold every point of their parent, and the faces every point on those facets.
std::optional<Region> childOf(const Region& parent, std::size_t k, const Facets& facets);

}  // namespace polybb
