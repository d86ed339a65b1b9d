#pragma once

#include <cstdint>

#include "proof/constraints.hpp"
#include "proof/quadratic_model.hpp"

// Proofs about a convex quadratic over constraints, after Neumaier and Shcherbina (2004). Each holds for any point and
// any multipliers, so those may come from any approximate solver. All need RoundUpward.
namespace polybb {

// A guess at the minimizer, and at the multipliers of some rows.
struct DualGuess {
  struct Multiplier {
    std::uint32_t row;
    double value;
  };
  dense::Vector point;
  std::vector<Multiplier> multipliers;
};

// Where the constraints hold, the function is at least `value`, plus |reduced cost| for each unit that a column is away
// from its best end.
struct SafeBound {
  double value = -kInfinity;
  dense::Vector reduced_costs;
};

// Bounds model - weight * quantity. The model must be proved convex.
void proveBound(const QuadraticModel& model, const Constraints& constraints, const DualGuess& guess, SafeBound& bound,
                double weight = 0, LinearQuantity quantity = {});

// Whether the multipliers are a ray that proves that no point satisfies the constraints. `scratch` is overwritten.
bool provesConflict(const Constraints& constraints, const DualGuess& guess, SafeBound& scratch);

// Both hold at the feasible points where the model is at most `upper`.
Interval narrowByReducedCost(const SafeBound& bound, const Constraints& constraints, std::size_t column, double upper);
// An upper end of the quantity for a positive weight, and a lower end for a negative one.
Interval narrowByTilt(const QuadraticModel& model, const Constraints& constraints, const DualGuess& guess,
                      double weight, LinearQuantity quantity, double upper, SafeBound& scratch);

}  // namespace polybb
