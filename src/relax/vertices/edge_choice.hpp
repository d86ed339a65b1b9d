#pragma once

#include "geometry/simplex/vertices.hpp"
#include "structure/vertices/multi_indices.hpp"

// No proof depends on these.
namespace polybb {

// An edge of a simplex, and a second difference of the coefficients along it.
struct BentEdge {
  std::uint32_t i = 0;
  std::uint32_t j = 0;
  double bend = 0;
};

// The weights of the vertices at the centre of some weights of the monomials. They add up to 1, or are all 0.
std::vector<double> centreOf(std::span<const double> weights, const MultiIndices& indices, std::size_t vertices);
// The same for the monomials that have the heaviest vertex. If the weights stand for distant points, this is near one.
std::vector<double> peakOf(std::span<const double> weights, const MultiIndices& indices, std::size_t vertices);

// The edge whose halving promises most to pay the debts, which `moments` weigh. `centre` is that of the cheapest
// mixture of coefficients. The bend is zero only if the polynomial is affine on the face around it, where that
// mixture's cost is its value.
BentEdge chooseEdge(std::span<const double> coefficients, std::span<const double> moments,
                    std::span<const double> centre, const MultiIndices& indices, const Vertices& vertices);

}  // namespace polybb
