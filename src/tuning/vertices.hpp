#pragma once

#include <cstddef>
#include <cstdint>

// The constants that steer auto on polytopes. No proof depends on any of them.
namespace polybb::tuning {

// ---- What has vertices at all ----
inline constexpr std::size_t kMostListedVertices = 1024;
inline constexpr std::size_t kMostListedPlanes = 1024;
inline constexpr std::size_t kMostPricedRows = 24;
inline constexpr std::size_t kMostCoefficients = 60'000;
// Products of terms, in multiplying out the objective.
inline constexpr std::size_t kMostExpansionWork = 8'000'000;

// ---- Where simplices beat boxes ----
inline constexpr std::size_t kLeastVerticesToPrefer = 5;
inline constexpr std::size_t kMostRowsToPrefer = 6;
// An edge of the first simplex, over the side of the feasible set's box.
inline constexpr double kMostOverhangToPrefer = 8;
// The share of all monomials of its degree that the objective has.
inline constexpr double kLeastDensityToPrefer = 0.25;

// ---- The search for a certificate ----
// The highest price of a row, over the largest cost.
inline constexpr double kHighestPrice = 1e7;
inline constexpr double kToleranceOfPrices = 1e-12;
inline constexpr int kLeastSweeps = 3;
struct Patience {
  int most_sweeps;
  double stagnation;  // the search ends when a sweep leaves more than this share of the squared debts
};
inline constexpr Patience kFirstTry{40, 0.92};
// For debts on a small face. Near a minimizer many simplices share one, and each would have to divide it anew.
inline constexpr Patience kSecondTry{600, 0.998};
inline constexpr double kMostShareOfSmallFace = 0.4;
// Of the largest: lesser debts do not count toward that face.
inline constexpr double kNotableDebt = 0.1;
// An amount that had no cause to change is looked at once in so many sweeps.
inline constexpr int kSweepsOfRest = 3;
// It aims above zero by this share of a typical debt, so as to get there in finitely many sweeps.
inline constexpr double kAimOfDebt = 0.5;
inline constexpr double kLeastAimOfGap = 0.9;
inline constexpr double kOverRelaxation = 1.5;

// ---- Division ----
// The weights of an edge between two indebted vertices, if a row crosses it and if none does.
inline constexpr double kWeightOfCrossedEdge = 20;
inline constexpr double kWeightOfOtherEdge = 8;
// The edge with the most debts must bend by this multiple of the largest, or by this share of the edge that holds up
// the linear program.
inline constexpr double kLeastBendOverDebt = 2;
inline constexpr double kLeastShareOfBend = 0.3;
// A simplex is left to the box rules once its gap is within this multiple of the rounding error.
inline constexpr double kNoiseOfSimplex = 16;
inline constexpr double kLeastShareOfEdge = 0x1p-10;

// ---- Points ----
inline constexpr int kMostRoundsOnSimplex = 3;
inline constexpr std::uint64_t kFirstDescentsOnSimplices = 8;
inline constexpr std::uint64_t kSimplicesPerDescent = 32;
// A tangent is taken this far toward the centre, since rounding may have put its point outside.
inline constexpr double kStepInside = 0x1p-36;

}  // namespace polybb::tuning
