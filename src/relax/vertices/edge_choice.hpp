#pragma once

#include "relax/vertices/payments.hpp"

namespace polybb {

// An edge of a simplex, and a second difference of the coefficients along it.
struct BentEdge {
  std::uint32_t i = 0;
  std::uint32_t j = 0;
  double bend = 0;
};

// The weights of the vertices at the centre of some weights of the monomials.
std::vector<double> centreOf(std::span<const double> weights, const MultiIndices& indices, std::size_t vertices);

// The edge whose halving promises most to pay the debts. `centre` is that of the cheapest mixture of coefficients. The
// bend is zero only if the polynomial is affine on the face around it, where that mixture's cost is its value.
BentEdge chooseEdge(std::span<const double> coefficients, const Payments& payments, std::span<const double> centre,
                    const MultiIndices& indices, const Vertices& vertices);

}  // namespace polybb
