#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

// The constants that steer auto on an unbounded set. No proof depends on any of them. Efforts are counted and never
// timed, so that a run can be repeated.
namespace polybb::tuning {

// ---- Reach ----
// Magnitude beyond which nothing is searched: the tenth power of a variable is still a double there.
inline constexpr double kReach = 1e30;

// ---- The attempts to rule out infinity ----
struct TailAttempt {
  std::uint64_t starts;        // of descents, in all so far
  std::uint64_t descent_work;  // in steps of a tape, in all so far
  std::uint64_t tail_work;     // in steps of a tape
};
// Most models need only the first. The last takes some tenths of a second.
inline constexpr std::array<TailAttempt, 3> kTailAttempts = {
    {{2, 1'000'000, 0}, {24, 4'000'000, 100'000}, {400, 30'000'000, 4'000'000}}};

// Before a run stalls, it descends so much more. It does that again, up to so many times, while each time gains this
// share of the value.
inline constexpr TailAttempt kPatience = {4000, 60'000'000, 0};
inline constexpr std::uint64_t kMostPatience = 20;
inline constexpr double kGainToGoOn = 1e-4;

// Steps of a tape for finding bounded boxes around all minimizers, once the gap has closed.
inline constexpr std::uint64_t kTailWorkForBoxes = 100'000;

// ---- Descents ----
// A descent stays within this multiple of each variable's size, which grows by the factor while that is in the way.
inline constexpr double kFirstTrust = 8;
inline constexpr double kTrustGrowth = 4;
// Under nonlinear constraints the box does not grow, and its analysis is charged as so many evaluations.
inline constexpr double kTrustUnderConstraints = 1e4;
inline constexpr std::size_t kCostOfAnalysis = 100;
// Share of a side's width within which its end counts as in the way, since a barrier never reaches it.
inline constexpr double kNearTrustBoundary = 0.01;
// Of the cube that SQP spends on each point, this much costs one step of a tape.
inline constexpr std::size_t kProductsPerStep = 4;
// What a step of the barrier method costs, in evaluations.
inline constexpr std::uint64_t kCostOfBarrierStep = 30;
// Times that a descent goes on after SQP has used all its steps.
inline constexpr int kMostRestarts = 12;
// Decimal exponents of the distance from a start to the origin: of most starts, of the separate coordinates of some,
// and of the far ones.
inline constexpr std::array<double, 2> kNearScales = {0, 1};
inline constexpr std::array<double, 2> kMixedScales = {-2, 3};
inline constexpr std::array<double, 2> kFarScales = {1, 9};

// ---- Rays ----
// Shares of a direction's largest coordinate by which the others may be rounded.
inline constexpr std::array<double, 3> kRayRoundings = {0.05, 1e-3, 1e-7};
// Share of its terms' sizes below which a linear form is taken to be constant along a direction.
inline constexpr double kLevelForm = 1e-2;
// Directions tried in one run: those that descents suggest, and those along the axes. A direction counts once more for
// each so many nodes of the objective, and entries of the rows and forms.
inline constexpr std::size_t kNodesOfRay = 200;
inline constexpr std::size_t kEntriesOfRay = 2000;
inline constexpr std::size_t kMostGuessedRays = 150;
inline constexpr std::size_t kMostAxisRays = 80;
// Where a proof takes the ray to begin. A later start shows a weaker dominant term, and an earlier one cannot overflow.
inline constexpr std::array<double, 3> kRayStarts = {0x1p16, 0x1p128, 0x1p1000};
// Interval evaluations for moving the start back from there.
inline constexpr int kMostStepsBackOnRay = 4000;
// Size up to which a polynomial along the ray is multiplied out.
inline constexpr std::size_t kMostDegreeOnRay = 32;
inline constexpr std::size_t kMostBitsOnRay = 100'000;

// ---- Restating the objective ----
// Bits of rational products that completing squares, or eliminating variables, may compute: some tens of milliseconds.
inline constexpr std::size_t kMostRestatingBits = 30'000'000;
// Reciprocals of the shares of a diagonal entry that may stay outside the squares.
inline constexpr std::array<int, 3> kKeptDiagonals = {4, 64, 4096};
// Products of two monomials that multiplying out may compute; and the degree, and the nodes, of the largest monomial.
inline constexpr std::size_t kMostMonomialProducts = 20'000;
inline constexpr std::size_t kMostMonomialDegree = 16;
inline constexpr std::size_t kMostNodesOfMonomial = 64;

// ---- Tails ----
// Times that all restatements take turns on one tail, each gaining from the others' bounds.
inline constexpr int kMostTailTurns = 3;
// Binary exponent up to which a half-line is shaved, and how closely the least exponent that works is found.
inline constexpr int kFarthestShave = 96;
inline constexpr int kShaveAccuracy = 2;
// Steps of a tape for shaving the variables of one tail, and for one pass over its inner slots, which seldom help.
inline constexpr std::uint64_t kMostShavingWork = 100'000'000;
inline constexpr std::uint64_t kMostInnerShavingWork = 300'000;
// What a step with dominant terms costs in plain steps.
inline constexpr std::uint64_t kCostOfOrders = 3;
// Shaving a variable leaves out longer sums.
inline constexpr std::size_t kMostTermsOfShavedSum = 2000;
// The exact linear programs of one restatement, or of one kind of lifting: their work in all, in the watchdog's units,
// which comes to some tenths of a second; and the entries of the largest matrix.
inline constexpr std::uint64_t kMostProgramWork = 1'000'000'000;
inline constexpr std::size_t kMostEntriesOfProgram = 250'000;
// Without nonlinear constraints, lifting seldom helps, and gets this share of that work.
inline constexpr std::uint64_t kDivisorOfUnconstrainedLifting = 10;
// Tails on which the lifted programs are tried, and the nodes of the largest model.
inline constexpr std::uint64_t kMostLiftedTails = 40;
inline constexpr std::size_t kMostLiftedNodes = 3000;
// Distances from the point of a range that is nearest to zero, at which a convex function gets a tangent.
inline constexpr std::array<double, 4> kTangentPlaces = {1, 16, 4096, 0x1p24};
// A half-line from zero is cut here, and later ones at the square of their end.
inline constexpr double kFirstTailCut = 4;
// A bounded side is cut as if it had been cut this often before, and no side more often than the second.
inline constexpr int kHandicapOfBoundedSide = 1;
inline constexpr int kMostCutsOfSide = 12;

// ---- Symmetries ----
// Free variables among which a shift that changes nothing is looked for.
inline constexpr std::size_t kMostShiftedVariables = 60;

// ---- Fits ----
// The degree of the Taylor polynomials in a fit's one nonlinear parameter. A polynomial with k terms beside an
// exponential cancels k of them.
inline constexpr std::size_t kDegreeOfFit = 12;
inline constexpr std::size_t kMostNonlinearParameters = 5;
inline constexpr std::size_t kMostParametersOfFit = 20;
// Entries of the matrices of all pieces together, which comes to about a second; and the cuts that lead to one piece.
inline constexpr std::uint64_t kMostEntriesOfPieces = 3'000'000;
inline constexpr int kMostCutsOfPiece = 70;

// ---- Bounded parts ----
// Those whose analysis a rank keeps. Only a search resumed from bare boxes has more than one.
inline constexpr std::size_t kMostCachedParts = 16;

// ---- The box on which a stalled run's point is proved best ----
// Half-widths, as multiples of each variable's size; and the one that is tried if the first fails.
inline constexpr std::array<double, 4> kProvedWidths = {1, 10, 1e3, 1e6};
inline constexpr double kNarrowProvedWidth = 0.01;
// Subsets for all those boxes, times the nodes of the objective and the variables: about a second.
inline constexpr std::uint64_t kProvedBoxWork = 20'000'000;
inline constexpr std::uint64_t kVariablesOfOverhead = 4;
inline constexpr std::uint64_t kLeastProvedBoxSubsets = 20;
inline constexpr std::uint64_t kMostProvedBoxSubsets = 20'000;
// Variables that a note names.
inline constexpr std::size_t kMostNamedVariables = 10;

}  // namespace polybb::tuning
