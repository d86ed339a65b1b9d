#pragma once

#include "enclose/enclosures.hpp"
#include "proof/quadratic_model.hpp"

namespace polybb {

// A convex kink, weight * max(pieces), of which the model has only weight * taken.
struct Kink {
  struct Piece {
    std::uint32_t slot;
    double factor;
  };
  double weight;
  Piece taken;  // never above the maximum
  std::vector<Piece> pieces;
};

// Gives each kink a column for max(pieces) - taken, with one row for each piece. Kinks of linear functions are then
// exact, as in a linear program.
void addKinkColumns(std::span<const Kink> kinks, const Enclosures& enclosures, QuadraticModel& model,
                    Constraints& constraints);

}  // namespace polybb
