#pragma once

#include "geometry/feasible_set.hpp"
#include "model/model.hpp"

namespace polybb {

// The parts of a model that share no variable, constraint or term. Searched together, their subsets would multiply.
// The objective is the constant plus the blocks' terms, and is defined where all of those are.
struct Blocks {
  struct Block {
    std::vector<std::uint32_t> variables;
    std::vector<Combination::Term> terms;
    std::vector<const LinearConstraint*> rows;
    std::vector<NonlinearConstraint> constraints;
  };

  Rational constant;
  std::vector<Block> parts;  // the smallest first
};

// Has no parts unless they are worth separating.
Blocks findBlocks(const Model& whole, const FeasibleSet& set);
// The same if rows tied nothing together. Those that lie across blocks belong to none; there is at least one.
Blocks findBlocksOfObjective(const Model& whole, const FeasibleSet& set);

// The block as a model of its own, with its variables in their order.
Model modelOf(const Blocks::Block& block, const Model& whole, const FeasibleSet& set);

}  // namespace polybb
