#pragma once

#include "structure/blocks.hpp"

// Smaller models whose minima bound that of the whole one from below.
namespace polybb {

// If scaling a point up leaves the objective's value as it is, the faces that stop that; otherwise nothing. The least
// of their minima is the model's: the set is bounded, and the objective is undefined at zero, so each point of the
// domain can be scaled up until it lies on one of them.
std::vector<Model> facesAcrossRays(const Model& original, const FeasibleSet& set);

// The blocks that only rows tie together, with those rows moved into the objective at the given multipliers. For any
// multipliers, `constant` plus the blocks' minima is at most the model's minimum.
struct PricedBlocks {
  Rational constant;
  std::vector<Model> models;
};
// `multipliers` are those of the set's own rows. `blocks` come from findBlocksOfObjective().
PricedBlocks priceBlocks(const Blocks& blocks, const Model& original, const FeasibleSet& set,
                         std::span<const Rational> multipliers);

}  // namespace polybb
