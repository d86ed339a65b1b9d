#pragma once

#include <array>
#include <cstddef>

// The constants of the sparse solvers. No proof depends on any of them.
namespace polybb::tolerances {

// ---- Sizes ----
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
// A narrower variable gets no larger perturbation of its slope.
inline constexpr double kLeastPerturbedWidth = 1e-3;

}  // namespace polybb::tolerances
