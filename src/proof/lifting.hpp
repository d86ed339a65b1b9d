#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "proof/quadratic_model.hpp"

// The proof behind semidefinite bounds: terms that are never negative on the constraints are taken off a model. It
// holds for any multipliers, so those may come from any approximate solver. All needs RoundUpward.
//
// Entry 0 of the vector y is 1, and entry j + 1 is column j.
namespace polybb {

// 1 + u v + u w + v w, where u, v and w are sign * y[entry]. With entry 0 among them it is McCormick's product
// (1 + v) (1 + w), of which 1 - v^2 is a case; otherwise it is a triangle inequality of Padberg.
struct Triangle {
  std::array<std::uint16_t, 3> entries{};
  std::array<std::int8_t, 3> signs{1, 1, 1};
  double weight = 0;
};

struct LiftedMultipliers {
  std::vector<Triangle> triangles;
  // For each row of the constraints, the slope of the linear function that multiplies it.
  dense::Matrix of_rows;
};

// Gives each inequality a column that runs through its range, in the order of the rows, and so makes it an equation.
// Triangles on such columns are products with rows. Every feasible point extends to one of the new constraints.
void addSlackColumns(QuadraticModel& model, Constraints& constraints);

// Wherever the constraints hold, the model does not rise.
void subtractLiftedTerms(const LiftedMultipliers& multipliers, const Constraints& constraints, QuadraticModel& model);

}  // namespace polybb
