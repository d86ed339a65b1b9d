#pragma once

#include <array>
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
struct Patience {
  std::size_t least_steps;
  std::size_t most_steps;
  double stagnation;  // the search ends when the last half of its steps leaves this share of the squared residual
};
inline constexpr Patience kPatienceOnSimplex{32, 600, 0.3};
// Each division above a simplex, up to so many, adds to its most steps.
inline constexpr std::size_t kMostStepsPerDivision = 150;
inline constexpr std::size_t kDepthOfMostPatience = 6;
// The square of that depth is added to its least steps, up to this.
inline constexpr std::size_t kMostStepsForDepth = 36;
// After so many searches have run to their most steps in vain, a simplex gets a short one, and then gives way to its
// box.
inline constexpr int kMostLongFailures = 4;
inline constexpr Patience kPatienceAfterFailures{8, 20, 0.3};
// Where no division can follow.
inline constexpr Patience kPatienceOnWholeSet{60, 3000, 0.6};
// It also takes a negative dual value that has kept this share over those steps.
inline constexpr double kSettledDualValue = 0.5;
// Shares of the allowed gap: what is kept for the rounding of the proof, and by how much more the search aims higher.
inline constexpr double kSpareOfGap = 0.1;
inline constexpr double kAimOfGap = 0.6;
inline constexpr double kOverRelaxation = 1.8;
// The share of an excess that the rows take, over that of the squares.
inline constexpr double kShareOfRows = 0.5;
inline constexpr int kSweepsOfPrices = 2;
// For scaling, a vertex counts as at least this share of a typical coefficient, and that as at least this much.
inline constexpr double kLeastHeightOfVertex = 0.1;
inline constexpr double kLeastCoefficientToScale = 1e-100;
// The scales even out this power of the vertices' heights. A full evening makes a low centre lower.
inline constexpr double kPowerOfHeight = 0.7;
// After so many steps the search starts anew, with each vertex scaled by (1 + weight * its share)^power. The small
// weights of a minimizer would otherwise converge last.
inline constexpr std::uint64_t kStepsBeforeFocus = 24;
inline constexpr double kWeightOfFocus = 100;
inline constexpr double kPowerOfFocus = 0.35;
// Once in so many steps the dual solution is scaled by the factor, if it or the payments make less than this share of
// the squared moves.
inline constexpr std::size_t kStepsPerBalancing = 10;
inline constexpr double kLeastShareOfMove = 0.25;
inline constexpr double kFactorOfBalancing = 1.6;
// Shares of its norm that are added to a block's diagonal in turn, until it has a factor.
inline constexpr std::array kShiftsOfBlock{1e-14, 1e-12, 2e-11, 3e-10, 1e-8, 1e-5};

// ---- Squares on the whole set ----
// Regions times variables before it begins, since a search that short costs less than its steps.
inline constexpr double kRegionsOfShortSearch = 300;
inline constexpr std::size_t kMostRowsOfWholeSet = 64;
// An edge of one row's simplex, over the side of the feasible set's box.
inline constexpr double kMostOverhangOfFactor = 4;
// Work is counted in projections of one block, of which a round of the box rules costs about eight: what the search has
// at first, and gets for each round. It begins once it can afford so many steps.
inline constexpr double kFirstBlocks = 300;
inline constexpr double kBlocksPerRound = 30;
inline constexpr double kStepsToBegin = 30;

// ---- Division ----
// Of the largest: a vertex with less weight in the dual solution is not worth dropping.
inline constexpr double kNotableWeight = 0.1;
// How much more an edge counts if a row crosses it.
inline constexpr double kWeightOfCrossedEdge = 3;
// The edge that the moments choose must bend by this share of the one that holds up the linear program.
inline constexpr double kLeastShareOfBend = 0.03;
// A simplex is left to the box rules once its gap is within this multiple of the rounding error.
inline constexpr double kNoiseOfSimplex = 16;
inline constexpr double kLeastShareOfEdge = 0x1p-10;

// ---- Points ----
inline constexpr int kMostRoundsOnSimplex = 3;
inline constexpr std::uint64_t kFirstDescentsOnSimplices = 8;
inline constexpr std::uint64_t kSimplicesPerDescent = 32;
// From this step on, a descent starts from the debts each time that the steps have doubled, unless they lie within this
// share of their size from the incumbent.
inline constexpr std::uint64_t kLeastStepsToDescend = 2;
inline constexpr double kLeastDistanceOfStart = 0.3;
// A tangent is taken this far toward the centre, since rounding may have put its point outside.
inline constexpr double kStepInside = 0x1p-36;

}  // namespace polybb::tuning
