#pragma once

#include <cstddef>

namespace polybb::tuning {

// ---- The separable relaxation ----
// Variables from which it replaces the dense one, and rows up to which it does, since its inverse is dense.
inline constexpr std::size_t kLeastSeparableVariables = 25;
inline constexpr std::size_t kMostSeparableRows = 1200;
// Variables up to which dense Newton steps still look for points beside it.
inline constexpr std::size_t kMostSeparableNewtonVariables = 60;
// Linear forms for each variable. With more, as in a fit to many data, the dense relaxation's curvature pays.
inline constexpr double kMostFormsPerVariable = 0.5;
// Intervals on which one function's second derivative is enclosed, before the function counts as too wavy.
inline constexpr int kMostZonePieces = 4000;
// Share of 1 + |value| that a zone around an inflection may give away.
inline constexpr double kNegligibleSag = 1e-11;
// Rounds of adding points of the convex zones to the linear program, and the points kept for one column.
inline constexpr int kMostPricingRounds = 25;
inline constexpr std::size_t kMostSamples = 16;
// Those rounds end when the bound is within this share of the region's remaining gap from the program's value.
inline constexpr double kPricingGap = 0.1;
// Newton steps toward the minimizer in a convex zone; and the share of 1 + |value| that its tangent may then give away.
inline constexpr int kMostTouchSteps = 30;
inline constexpr double kTouchTolerance = 1e-11;
// Share of the allowed gap that the perturbation of the slopes may cost, and the least amount.
inline constexpr double kPerturbationOfGap = 0.01;
inline constexpr double kLeastPerturbation = 1e-9;
// The same when one column is minimized, as a share of its width.
inline constexpr double kPerturbationOfWidth = 1e-4;
// Rounds on one region and on the first; and the share of the gap that one must close for another to follow.
inline constexpr int kMostSeparableRounds = 6;
inline constexpr int kMostSeparableRootRounds = 40;
inline constexpr double kGainToRepeat = 0.1;
// Share of the way from the relaxed point to the middle at which a column is divided. At the point itself a concave
// term's gap vanishes, but the parts may be very unequal.
inline constexpr double kPullToMiddle = 0.2;
inline constexpr double kPullOfFactorToMiddle = 0.7;

}  // namespace polybb::tuning
