// Which expressions take only whole multiples of some number, and the rewritings that follow from that.
#pragma once

#include "model/model.hpp"
#include "presolve/passes.hpp"

namespace polybb {

// The numbers offset + k * step for all integers k.
struct Lattice {
  Interval offset;
  Interval step;  // positive

  // At most the least of them that is not below `bound`, and not below `bound`. Needs RoundUpward.
  [[nodiscard]] double leastValueFrom(double bound) const;
};

// One that holds all values of the objective, if its form shows one.
std::optional<Lattice> latticeOfObjective(const Model& model);

// Gives a power whose exponent is a whole expression in integer variables the meaning that it has with a constant in
// their place, and turns b^k into b for a binary b and k > 0. `roots` are nodes of the graph, and are replaced.
void rewritePowersOfIntegers(Graph& graph, const Domain& domain, std::span<NodeId* const> roots, Passes& passes);

}  // namespace polybb
