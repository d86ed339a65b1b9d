#pragma once

#include "methods/convex/tangent_bound.hpp"
#include "solvers/qp/interior_point.hpp"

// Between the exact model and the interior-point method. No proof depends on any of it.
namespace polybb {

// It refers to the model. Needs RoundUpward whenever it is solved.
SparseProgram approximate(const LiftedModel& model);

// For the set's variables and rows. Without `snaps`, nothing is put on a bound that it merely approaches.
std::vector<Anchor> primalAnchors(const LiftedModel& model, const InteriorSolution& solution, bool snaps);
TangentGuess tangentGuess(const LiftedModel& model, const InteriorSolution& solution, bool snaps);

}  // namespace polybb
