#pragma once

#include <array>
#include <cstddef>
#include <limits>

// The constants of the approximate solvers. No proof depends on any of them. Columns lie in [-1, 1] and rows have a
// reach of about 1, so violations need no further unit.
namespace polybb::tolerances {

// ---- Active-set method ----
// A constraint left violated by less only weakens the bound a little.
inline constexpr double kNegligibleViolation = 1e-11;
// An apparent conflict below this size is taken for rounding noise.
inline constexpr double kLeastConflict = 1e-7;
// A row whose range is narrower acts as an equation: it enters first and never leaves.
inline constexpr double kWidthOfEquation = 1e-9;
// Factor on an equation's violation, so that it outranks every inequality.
inline constexpr double kPriorityOfEquation = 1e20;
// Share of its squared length below which a normal counts as dependent on the active ones.
inline constexpr double kDependentNormal = 1e-22;
// Rate below which a multiplier is taken not to fall, so that noise blocks no step.
inline constexpr double kLeastPivot = 1e-10;
// Share of the unconstrained minimum that the running value may be off by.
inline constexpr double kNoiseOfValue = 1e-14;
// Steps, fixed and for each column. Beyond them the method is cycling, and its multipliers still give a bound.
inline constexpr unsigned kSpareSteps = 20;
inline constexpr unsigned kStepsPerColumn = 8;
// Columns from which a row's nonzeros are packed, if it has at most one in so many. Otherwise the dense kernels win.
inline constexpr std::size_t kLeastColumnsToPack = 32;
inline constexpr std::size_t kColumnsPerPackedEntry = 8;

// ---- Strict convexity, which the active-set method needs ----
// Shares of the steepest slope between which a pivot's floor lies. Lower costs digits, higher costs bound.
inline constexpr double kLeastFloor = 1e-11;
inline constexpr double kMostFloor = 1e-5;
// Share of a diagonal entry that is lost to cancellation in Cholesky's method.
inline constexpr double kNoiseOfPivot = 1e-14;
// Stand in for a scale or a pivot of zero, far from underflow even when squared or inverted.
inline constexpr double kLeastScale = 1e-100;
inline constexpr double kTinyPivot = 1e-200;

// ---- Narrowing a quantity from the final basis ----
// Share of its range that must be predicted to go before a proof is worth its time.
inline constexpr double kLeastGain = 0.04;
// Shares of the gap that keep a zero multiplier and a zero length from dividing by zero.
inline constexpr double kLeastMultiplier = 1e-9;
inline constexpr double kLeastPrice = 1e-6;

// ---- Alpha-BB ----
// Times the Hessian's size, on each equation. More would gain little curvature, and cost digits.
inline constexpr double kPenaltyWeight = 20;
// Share of the loss that the barrier gives away in the first sweep, and its factor from sweep to sweep.
inline constexpr double kFirstBarrier = 0.3;
inline constexpr double kBarrierFall = 0.35;
// More sweeps save fewer subsets than they cost.
inline constexpr int kAlphaSweeps = 3;
// Times the floor, on the diagonal, so that a singular convex matrix passes Cholesky's method.
inline constexpr double kSingularMargin = 10;
// Share of the Hessian's size in that floor, for a column without curvature.
inline constexpr double kFloorOfFlatColumn = 1e-20;
// Share of the loss that a trial without the optional terms may spend.
inline constexpr double kTrialShift = 1e-3;

// ---- Eigenvalues, as shares of the matrix's norm ----
// Each digit costs three bisections.
inline constexpr double kAccuracyOfEigenvalues = 1e-10;
// Distance within which inverse iteration leaves eigenvectors visibly oblique.
inline constexpr double kClusterOfEigenvalues = 1e-4;

// ---- Semidefinite programs ----
// Length that a row must keep beside the earlier ones. Less would make its multipliers huge.
inline constexpr double kSdpDependentRow = 1e-7;
// Steps between separations, and between proofs, either of which costs about as much as a step.
inline constexpr int kSdpStepsPerRound = 10;
// New triangles in a round, for each column. About 30 for each column hold weight in the end.
inline constexpr unsigned kSdpNewTriangles = 15;
// Of a triangle, whose values run from 0 to 4. On a simplex the products that matter are tiny.
inline constexpr double kSdpLeastViolation = 1e-6;
// Violated products of bounds, for each column, beyond which other triangles wait if there are rows. Rows often imply
// those, which would then only crowd the products out.
inline constexpr unsigned kSdpCrowdOfProducts = 3;
// The constant entry, over the typical size of the others. It is in far more triangles, so it should move less.
inline constexpr double kSdpLead = 3;
// Length of a step; ADMM converges below 2, and soonest near it.
inline constexpr double kSdpOverRelaxation = 1.85;
// The first penalty over the ratio of the dual and primal norms.
inline constexpr double kSdpFirstPenalty = 0.5;
// The primal matrix's move in a round over the dual one's, at which the penalty rests; the power of the imbalance by
// which it follows; and the largest factor on it in one round.
inline constexpr double kSdpBalance = 0.8;
inline constexpr double kSdpPenaltyResponse = 0.3;
inline constexpr double kSdpPenaltyChange = 2;
// The shift to convexity: times the least eigenvalue, so that the minimizer stays well determined, and at least this
// share of the Hessian's typical row.
inline constexpr double kSdpShiftMargin = 1.02;
inline constexpr double kSdpLeastShift = 1e-10;

// Sweeps of coordinate descent from a rounded point; the local search finishes the best one.
inline constexpr int kMostRoundingSweeps = 8;
// Weight of a bound, from 0 to 2, below which the mean under it is mostly the error of the iterate.
inline constexpr double kLeastRoundingMass = 0.02;

// ---- Sizes of sparse algebra ----
// Operations of one sparse factorization, which no limit can interrupt. This is about half a second.
inline constexpr double kMostFactorWork = 1e9;
// Bits that one elimination in rationals may handle in all, about two seconds; and the bits that any number counts as.
inline constexpr std::size_t kMostExactWork = 2'000'000'000;
inline constexpr std::size_t kBitsOfShortNumber = 200;

// ---- Proofs of convexity ----
// Shares of the diagonal that are taken off before factoring, in turn. What is left over proves strict convexity; the
// negative ones let a singular matrix pass.
inline constexpr std::array kShiftsOfDiagonal = {1e-4, 1e-9, -1e-13, -1e-10};

// ---- Interior-point method. Rows, columns and the objective are scaled to about 1. ----
inline constexpr int kEquilibrationSweeps = 8;
// Larger bounds stand for infinity, and say nothing of the scale.
inline constexpr double kLargestTypicalBound = 1e9;
inline constexpr int kMostInteriorSteps = 200;
// Steps without a better iterate after which the method gives up, once its error is below the second.
inline constexpr int kMostIdleSteps = 8;
inline constexpr double kNearlySolved = 1e-5;
// On the diagonal of the Newton system, so that no order of pivots breaks down; its factors after a breakdown and
// after a step; its most.
inline constexpr double kRegularization = 1e-10;
inline constexpr double kRegularizationRise = 30;
inline constexpr double kRegularizationFall = 3;
inline constexpr double kMostRegularization = 1e-4;
// Rounds of iterative refinement; the relative residuals at which they end, and at which a solve has broken down.
inline constexpr int kMostRefinements = 6;
inline constexpr double kRefinedEnough = 1e-13;
inline constexpr double kBrokenSolve = 1e-3;
// Share of the way to the boundary that a step goes: for a quadratic, and with other terms, whose models fail near it.
inline constexpr double kStepShare = 0.995;
inline constexpr double kNonlinearStepShare = 0.9;
// Length below which a step is replaced by one toward this share of the mean product of slack and multiplier.
inline constexpr double kJammedStep = 0.1;
inline constexpr double kCentringShare = 0.7;
// A term whose first slope is this many times another one, or 1, counts as started far from its minimum.
inline constexpr double kMostSpreadOfSlopes = 1e4;
// Least distance from a bound at the start, and the factor on the largest violation that Mehrotra suggests.
inline constexpr double kLeastFirstSlack = 1;
inline constexpr double kFirstSlackPerViolation = 1.5;
// With other terms the barrier stays above this share of the dual residual, or it would outrun Newton's method.
inline constexpr double kBarrierPerResidual = 0.01;

// ---- Dual simplex method ----
// Share of 1 + |value| by which a basic quantity may lie beyond its piece.
inline constexpr double kSimplexFeasibility = 1e-10;
// Smaller entries are no pivots; and far smaller ones are rounding, which would fill the inverse.
inline constexpr double kLeastSimplexPivot = 1e-9;
inline constexpr double kNegligibleEntry = 1e-14;
// Pivots after which rounding has built up in the inverse; and steps for each row, after which the method is cycling.
inline constexpr std::size_t kPivotsPerInversion = 200;
inline constexpr std::size_t kSimplexStepsPerRow = 50;
// A row is stored densely if it has an entry in more than one of so many columns.
inline constexpr std::size_t kColumnsPerEntryOfLongRow = 5;
// Lengths of the dual step, in typical ones, up to which events are collected, in turn.
inline constexpr std::array kReachesOfEvents = {3.0, 100.0, std::numeric_limits<double>::infinity()};
// Keeps rounding from making the squared length of an edge negative.
inline constexpr double kLeastEdgeWeight = 1e-8;
// A narrower variable gets no larger perturbation of its slope.
inline constexpr double kLeastPerturbedWidth = 1e-3;

}  // namespace polybb::tolerances
