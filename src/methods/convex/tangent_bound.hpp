#pragma once

#include "geometry/sparse/repair.hpp"
#include "methods/convex/convexity.hpp"

// Lower bounds on a convex model from a tangent plane and multipliers. They hold for any guess. Needs RoundUpward.
namespace polybb {

struct TangentGuess {
  std::vector<Anchor> point;          // for each variable
  std::vector<Anchor> multipliers;    // for each row
  std::vector<Anchor> reduced_costs;  // for each variable; only their rooms and sides are used
};

// One interval evaluation (Neumaier and Shcherbina). It is minus infinity if a variable has no bound on the side where
// its reduced cost may lead, and no curvature to stop it.
double boundByTangent(const ConvexModel& model, const TangentGuess& guess, Watchdog& watchdog);

// First moves the guess, exactly, to where those reduced costs have the right sign or vanish.
double boundByRepairedTangent(const ConvexModel& convex, const TangentGuess& guess, Watchdog& watchdog);

}  // namespace polybb
