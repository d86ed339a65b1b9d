#pragma once

#include <cstddef>
#include <cstdint>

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
inline constexpr std::size_t kSolvesPerFactorization = 60;
inline constexpr double kMostDriftOfPivot = 1e-6;

// ---- The simplex method ----
// A violation that counts as none: absolute, and as a share of the value.
inline constexpr double kFeasibility = 1e-10;
inline constexpr double kRelativeFeasibility = 1e-13;
// A smaller entry stops no step.
inline constexpr double kLeastStepPivot = 1e-9;
// Duals begin at least this far from zero, so that few steps have length zero.
inline constexpr double kPerturbation = 1e-7;
// By which a dual may pass zero, for the sake of a larger pivot.
inline constexpr double kSlackOfDual = 1e-9;
inline constexpr double kNoiseOfDual = 1e-14;
inline constexpr double kShareOfToleranceForOneDual = 0.1;

// ---- Sums of squares. Pivots are shares of their first sizes. ----
inline constexpr double kLeastPivotOfSquares = 1e-13;
inline constexpr double kLeastPivotForDiagonal = 1e-9;
// The barrier that keeps the rest positive definite falls by this factor in each sweep.
inline constexpr int kSweepsForDiagonal = 30;
inline constexpr double kFallOfDiagonalBarrier = 0.85;

}  // namespace polybb::tolerances

namespace polybb::tuning {

// ---- Scaling ----
// A column with a larger magnitude is replaced by its range.
inline constexpr double kLargestColumn = 1e30;
// A column's unit is its width, but at most this many times the size of its point nearest to zero, or of 1.
inline constexpr double kMostUnitOfColumn = 1e3;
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
inline constexpr std::size_t kMostProductsBesideSquares = 20;
// Entries of all product rows: fixed, and for each entry of the other rows.
inline constexpr std::size_t kSpareEntriesOfProductRows = 1000;
inline constexpr std::size_t kEntriesOfProductRowsPerEntry = 3;
// Columns that one product row may add.
inline constexpr std::size_t kMostMissingProducts = 2;
// Width, as a share of the magnitude, up to which a row's range is a rounded number.
inline constexpr double kWidthOfRoundedNumber = 1e-14;
// Phasors of one clique.
inline constexpr std::size_t kLargestClique = 10;
// Terms of a slot beyond which it is not taken for one in polar form.
inline constexpr std::size_t kMostWaves = 100;

// ---- Cuts ----
// Share of an argument's width that a further tangent must lie from the first.
inline constexpr double kDistanceOfTangents = 0.1;
// By how much a cut must be violated, in the units of the columns, and as a share of its terms.
inline constexpr double kLeastExcessOfTangent = 3e-10;
inline constexpr double kLeastDepthOfCut = 3e-10;
inline constexpr double kNoiseOfTangent = 1e-14;
// Below this, a switch counts as that far on.
inline constexpr double kLeastShareOn = 1e-6;
inline constexpr int kStepsOfPowerMethod = 4;
inline constexpr std::size_t kMostPooledCuts = 500;
inline constexpr std::size_t kMostPooledCutsPerRound = 30;
// So many violated cuts from the pool save the search for new ones.
inline constexpr std::size_t kPooledCutsThatSuffice = 10;
// Cuts are added until so many rounds in a row have not closed this share of the gap: at the root, where
// semidefinite cuts take long to begin, and elsewhere.
inline constexpr int kPatienceOfRootCuts = 2;
inline constexpr int kPatienceOfSemidefiniteCuts = 8;
inline constexpr double kGainOfRootCuts = 0.03;
inline constexpr int kPatienceOfCuts = 1;
inline constexpr double kGainOfCuts = 0.1;
inline constexpr int kMostCutRounds = 200;
// What stands for the gap while there is no incumbent, as a share of the bound.
inline constexpr double kGapWithoutIncumbent = 0.1;

// Error of a tangent, in units of its columns, times the gap in units of the cost, below which it is left out.
inline constexpr double kErrorOfTangents = 1e-3;
// The program is built anew once cuts have multiplied its rows by this, and added so many more.
inline constexpr double kGrowthByCuts = 1.5;
inline constexpr double kSpareCuts = 30;

// ---- Rounding cuts ----
// The least distance from an integer of what is rounded, and the least violation of the outcome before it is scaled.
inline constexpr double kLeastFraction = 0.01;
inline constexpr double kLeastExcessOfRounding = 1e-4;
// Share of a row's largest coefficient below which a common divisor of them is of no use.
inline constexpr double kFinestGrid = 1e-6;
// Terms are replaced by their ranges: before rounding if those are this narrow, and afterwards below this share.
inline constexpr double kNegligibleTermOfCut = 1e-10;
inline constexpr double kLeastShareOfTermInCut = 1e-5;
// Terms of a cut: fixed, and as a share of the columns. Dense cuts slow every later program.
inline constexpr double kSpareTermsOfCut = 20;
inline constexpr double kShareOfColumnsInCut = 0.1;
inline constexpr double kLeastDepthOfRounding = 1e-4;
inline constexpr int kMostDivisorsOfRow = 4;
inline constexpr std::size_t kMostTableauRows = 100;
inline constexpr std::size_t kMostRoundingCutsPerRound = 30;
inline constexpr int kMostRoundingRounds = 10;
// Times their own work that must pass before they are made again: at the root, and for another part of the search.
inline constexpr std::size_t kPauseOfRootRounding = 3;
inline constexpr std::size_t kPauseOfRounding = 20;

// ---- Dividing integers ----
// A value that is nearer to an integer counts as whole.
inline constexpr double kLeastFractionToDivide = 1e-7;
// Observations from which a pseudo-cost is trusted, and the weight that the mean of all has among them.
inline constexpr double kReliableCount = 2;
inline constexpr double kPriorOfIntegers = 0.1;
// Strong branching ends after so many candidates that were no better, and gives each child so many steps.
inline constexpr int kLookAhead = 8;
inline constexpr std::size_t kStepsOfTrial = 30;
// Its work, in multiplications: at first, and as a share of the other programs'.
inline constexpr double kFirstWorkOfTrials = 8e6;
inline constexpr double kShareOfTrials = 0.25;
// Share of a typical gain that a child counts for at least.
inline constexpr double kLeastShareOfGain = 1e-3;
// Share of the gap above the least bound within which the search stays with the children of its last subset.
inline constexpr double kDepthOfPlunge = 0.3;
// Without an incumbent it also takes up to so many steps back.
inline constexpr std::uint64_t kStepsBackOfPlunge = 20;

// ---- Dividing continuous quantities ----
// The weight of the mean of all quantities among the observations of one.
inline constexpr double kPriorOfHalves = 2;
// Preference for an inner sum against a variable, whose division tightens the planes of all its terms.
inline constexpr double kPreferenceOfSums = 0.1;

// ---- Sharing out the gap ----
// Share of the gap that a step is charged for its whole width of error, although no multiplier says that it matters.
inline constexpr double kChargeOfUnpricedStep = 0.02;
// What stands for the root of a variable's share of its first width, for a factor that is no variable.
inline constexpr double kWidthLeftOfStep = 0.5;

// ---- OBBT ----
// Mean share of a width that its programs must cut off to be run again soon, and the rounds that it may pause at most.
inline constexpr double kGainOfLinearObbt = 0.1;
inline constexpr std::uint64_t kLongestPauseOfObbt = 63;
// Shares of the width within which a side counts as reached, and that one program may give away.
inline constexpr double kLinearObbtTolerance = 1e-2;
inline constexpr double kErrorOfObbt = 1e-4;
// Below the root, a column needs this share of the largest charge.
inline constexpr double kShareForObbt = 0.05;
// Multiplications for one round: at the root, unless an integer is fractional there, and otherwise.
inline constexpr std::size_t kMostWorkOfRootObbt = 400'000'000;
inline constexpr std::size_t kMostWorkOfObbt = 20'000'000;
// At the root, a round whose programs cut off less than this share is the last until the incumbent improves.
inline constexpr double kGainOfRootObbt = 0.02;
// Share of a column's width that a term must reach to be kept in the bound that it implies.
inline constexpr double kShareOfImpliedTerm = 1e-3;

// ---- The quadratic bound beside the linear one ----
// Share of the gap that it must close to run again soon, and the rounds that it may pause at most.
inline constexpr double kGainOfQuadraticBound = 0.1;
inline constexpr std::uint64_t kLongestPauseOfQuadraticBound = 63;

}  // namespace polybb::tuning
