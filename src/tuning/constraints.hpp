#pragma once

#include "tuning/search.hpp"

// The constants that steer auto under nonlinear constraints. No proof depends on any of them.
namespace polybb::tuning {

// ---- Relaxations ----
// Monomials of the objective that stay in the tape to share columns with the constraints: of degree two or more, and of
// three or more.
inline constexpr std::ptrdiff_t kMostMonomialsInTape = 100;
inline constexpr std::ptrdiff_t kMostHighMonomialsInTape = 3;
// Variables of a monomial, beyond which it is not taken for one.
inline constexpr std::size_t kMostFactorsOfSignomial = 50;
// A constraint's penalty: its weight against the model's curvature, and the error of the constraint's affine enclosure,
// as a share of its reach, beyond which it costs more than it gains.
inline constexpr double kWeightOfPenalty = 20;
inline constexpr double kMostErrorOfPenalty = 0.1;

// ---- Sequential quadratic programming. Violations are in units of what a step of the variables' scales can mend. ----
inline constexpr int kMostSqpSteps = 100;
// A variable's scale is this many times its size, and its size at least kSmallestScale of its width, up to this width.
inline constexpr double kScalePerSize = 10;
inline constexpr double kWidestScale = 1e4;
// Shares of the violations that a step tries to remove, in turn, and how many in a row may fall short.
inline constexpr std::array kSharesOfViolation = {1.0, 0.3, 0.03};
inline constexpr int kMostStepsWhileBlocked = 8;
// The trust region, in scales: its growth, its fastest shrinking, and its least size.
inline constexpr double kGrowthOfTrust = 3;
inline constexpr double kLeastShrinkOfTrust = 0.05;
inline constexpr double kLeastTrust = 1e-12;
// Curvature that every step gets, as a share of the steepest slope.
inline constexpr double kLeastDampingOfStep = 1e-7;
// Share of the value below which a gain is rounding.
inline constexpr double kNoiseOfConstrainedValue = 1e-13;
// Violations at which a descent may end, and from which a point is still made feasible.
inline constexpr double kNearlyFeasible = 1e-9;
inline constexpr double kMostViolationToRestore = 1e-4;
// Steps onto the constraints, their reaches in violations, and the residual of an equation in units of its noise.
inline constexpr int kMostRestoringSteps = 6;
inline constexpr std::array kReachesOfProjection = {1e2, 1e5};
inline constexpr double kNoiseOfEquation = 4;
// Multistart gets this many times its usual budget, since good points are harder to come by.
inline constexpr std::uint64_t kDiscountOfConstrainedWork = 10;

// ---- Proving a point feasible ----
// The tries, each with the margin and inset of SqpDescent::restore() and the tolerance of LinearSlice::near().
inline constexpr std::array<std::array<double, 3>, 3> kTriesAtFeasibility = {
    {{16, 0, 1e-13}, {1e3, 1e-11, 1e-9}, {1e6, 1e-9, 1e-4}}};
// Share of the allowed gap that a proved point may be worse than its guess without a further try.
inline constexpr double kLossOfProvedPoint = 0.2;
// Distance, as a share of the size, within which a variable is taken to lie on its bound.
inline constexpr double kNearAnEnd = 1e-13;
// Times that Krawczyk's box is widened.
inline constexpr int kMostInflations = 4;
// Variables beyond which the exact simplex method is too slow for a linear slice.
inline constexpr std::size_t kMostVariablesOfSlice = 150;

}  // namespace polybb::tuning
