#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#define TUNE(name, value) inline const double name = std::getenv(#name) ? std::atof(std::getenv(#name)) : value

// The constants of the sparse linear relaxation. No proof depends on any of them.

// Rows and costs are scaled to a largest entry of 1.
namespace polybb::tolerances {

// ---- The factorization ----
inline constexpr double kDroppedEntry = 1e-15;
// A pivot's least size: absolute, as a share of its vector's largest entry, and the same where it causes no fill.
inline constexpr double kLeastFactorPivot = 1e-11;
inline constexpr double kShareOfPivot = 0.1;
inline constexpr double kShareOfLonePivot = 1e-4;
// It is made anew after so many replacements, or once they have cost about as much as making it.
inline constexpr std::size_t kMostReplacements = 100;
TUNE(kSolvesPerFactorization, 60);
inline constexpr double kMostDriftOfPivot = 1e-6;

// ---- The simplex method ----
// A violation that counts as none: absolute, and as a share of the value.
TUNE(kFeasibility, 1e-10);
inline constexpr double kRelativeFeasibility = 1e-13;
TUNE(kLeastStepPivot, 1e-9);
// Duals begin at least this far from zero, so that few steps have length zero.
TUNE(kPerturbation, 1e-7);
// By which a dual may pass zero, for the sake of a larger pivot.
TUNE(kSlackOfDual, 1e-9);
inline constexpr double kNoiseOfDual = 1e-14;
inline constexpr double kShareOfToleranceForOneDual = 0.1;

// ---- Sums of squares. Pivots are shares of their first sizes. ----
inline constexpr double kLeastPivotOfSquares = 1e-13;
inline constexpr double kLeastPivotForDiagonal = 1e-9;
// The barrier that keeps the rest positive definite falls by this factor in each sweep.
TUNE(kSweepsForDiagonal, 30);
TUNE(kFallOfDiagonalBarrier, 0.85);

}  // namespace polybb::tolerances

namespace polybb::tuning {

// ---- Scaling ----
// A column with a larger magnitude is replaced by its range.
inline constexpr double kLargestColumn = 1e30;
// A column's unit is its width, but at most this many times the size of its point nearest to zero, or of 1.
TUNE(kMostUnitOfColumn, 1e3);
// The solver sees a column's range up to so many units.
inline constexpr double kReachOfColumn = 1e9;
// Steps of one solve: fixed, and for each column. Beyond them the method is cycling.
inline constexpr std::size_t kSpareSimplexSteps = 100;
inline constexpr std::size_t kSimplexStepsPerColumn = 10;
// Conflicts that cannot be proved, and that one solve gets past.
inline constexpr int kMostFalseConflicts = 10;

// ---- The skeleton ----
// Factors of a convex quadratic beyond which its squares cost too much, and its terms beyond which those replace it.
inline constexpr std::size_t kMostFactorsOfSquares = 500;
TUNE(kMostProductsBesideSquares, 20);
// Entries of all product rows: fixed, and for each entry of the other rows.
TUNE(kSpareEntriesOfProductRows, 1000);
TUNE(kEntriesOfProductRowsPerEntry, 3);
// Columns that one product row may add.
TUNE(kMostMissingProducts, 2);
// Width, as a share of the magnitude, up to which a row's range is a rounded number.
inline constexpr double kWidthOfEquation = 1e-14;
TUNE(kLargestClique, 10);
// Terms of a slot beyond which it is not taken for one in polar form.
inline constexpr std::size_t kMostWaves = 100;

// ---- Cuts ----
// Share of an argument's width that a further tangent must lie from the first.
inline constexpr double kDistanceOfTangents = 0.1;
// By how much a cut must be violated, in the units of the columns, and as a share of its terms.
TUNE(kLeastExcessOfTangent, 3e-10);
TUNE(kLeastDepthOfCut, 3e-10);
inline constexpr double kNoiseOfTangent = 1e-14;
// Below this, a switch counts as that far on.
inline constexpr double kLeastShareOn = 1e-6;
inline constexpr int kStepsOfPowerMethod = 4;
TUNE(kMostPooledCuts, 500);
TUNE(kMostPooledCutsPerRound, 30);
// So many violated cuts from the pool save the search for new ones.
TUNE(kPooledCutsThatSuffice, 10);
// Cuts are added until so many rounds in a row have not closed this share of the gap: at the root, and elsewhere.
TUNE(kPatienceOfRootCuts, 2);
TUNE(kPatienceOfSemidefiniteCuts, 8);
TUNE(kGainOfRootCuts, 0.03);
TUNE(kPatienceOfCuts, 1);
TUNE(kGainOfCuts, 0.1);
TUNE(kMostCutRounds, 200);
// What stands for the gap while there is no incumbent, as a share of the bound.
inline constexpr double kGapWithoutIncumbent = 0.1;

// Error of a tangent, in units of its columns, times the gap in units of the cost, below which it is left out.
TUNE(kErrorOfTangents, 1e-3);
// The program is built anew once cuts have multiplied its rows by this, and added so many more.
TUNE(kGrowthByCuts, 1.5);
TUNE(kSpareCuts, 30);

// ---- Rounding cuts ----
// The least distance from an integer of what is rounded, and the least violation of the outcome before it is scaled.
TUNE(kLeastFraction, 0.01);
inline constexpr double kLeastExcessOfRounding = 1e-4;
// Share of a row's largest coefficient below which a common divisor of them is of no use.
inline constexpr double kFinestGrid = 1e-6;
// Terms are replaced by their ranges: before rounding if those are this narrow, and afterwards below this share.
inline constexpr double kNegligibleTermOfCut = 1e-10;
TUNE(kLeastShareOfTermInCut, 1e-5);
// Terms of a cut: fixed, and as a share of the columns. Dense cuts slow every later program.
TUNE(kSpareTermsOfCut, 20);
TUNE(kShareOfColumnsInCut, 0.1);
TUNE(kLeastDepthOfRounding, 1e-4);
inline constexpr int kMostDivisorsOfRow = 4;
TUNE(kMostTableauRows, 100);
TUNE(kMostRoundingCutsPerRound, 30);
TUNE(kMostRoundingRounds, 10);
// Times their own work that must pass before they are made again: at the root, and for another part of the search.
TUNE(kPauseOfRootRounding, 3);
inline constexpr double kPauseOfRounding = 20;

// ---- Dividing integers ----
TUNE(kLeastFractionToDivide, 1e-7);
// Observations from which a pseudo-cost is trusted, and the weight that the mean of all has among them.
TUNE(kReliableCount, 2);
TUNE(kPriorOfIntegers, 0.1);
// Strong branching ends after so many candidates that were no better, and gives each child so many steps.
TUNE(kLookAhead, 8);
TUNE(kStepsOfTrial, 30);
// Its work, in multiplications: at first, and as a share of the other programs'.
TUNE(kFirstWorkOfTrials, 2e7);
TUNE(kShareOfTrials, 0.5);
// Share of a typical gain that a child counts for at least.
TUNE(kLeastShareOfGain, 1e-3);
// Share of the gap above the least bound within which the search stays with the children of its last subset.
TUNE(kDepthOfPlunge, 0.3);
TUNE(kStepsBackOfPlunge, 20);

// ---- Dividing continuous quantities ----
// The power to which pseudo-costs enter a score, and the weight of the mean of all among a quantity's observations.
TUNE(kPowerOfPseudoCosts, 1);
TUNE(kPriorOfHalves, 2);
// Share of the way from the middle to the relaxed value at which a range is divided.
TUNE(kPullOfRelaxedValue, 0);
TUNE(kPriceOfBounds, 1);
TUNE(kUsesImplied, 1);
TUNE(kRepeatWithFraction, 0);
TUNE(kGainOfRootObbt, 0.01);
TUNE(kIdleRoundsOfRootObbt, 1);

// ---- Sharing out the gap ----
// Share of the gap that a step is charged for its whole radius of error, although no multiplier says that it matters.
TUNE(kChargeOfUnpricedStep, 0.01);
// The same for a constraint that is violated by its whole reach, and the weight of its first reach against the present.
TUNE(kChargeOfViolation, 0.3);
TUNE(kMemoryOfReach, 0.5);
TUNE(kLuckOfSums, 1);
TUNE(kShareOfImpliedTerm, 1e-3);
TUNE(kRootAlphaPause, 0);
// What stands for the root of a variable's share of its first width, for a factor that is no variable.
TUNE(kWidthLeftOfStep, 0.5);

// ---- OBBT ----
// Mean share of a width that its programs must cut off to be run again soon, and the rounds that it may pause at most.
TUNE(kGainOfLinearObbt, 0.1);
TUNE(kLongestPauseOfObbt, 63);
// Shares of the width within which a side counts as reached, and that one program may give away.
TUNE(kLinearObbtTolerance, 1e-2);
TUNE(kErrorOfObbt, 1e-4);
// Below the root, a column needs this share of the largest charge.
TUNE(kShareForObbt, 0.05);
// Multiplications for one round.
TUNE(kMostWorkOfObbt, 1e8);

// ---- The quadratic bound beside the linear one ----
TUNE(kGainOfQuadraticBound, 0.1);
TUNE(kLongestPauseOfQuadraticBound, 63);

}  // namespace polybb::tuning
