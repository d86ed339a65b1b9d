#pragma once

#include <cstddef>
#include <cstdint>

// The constants of the bounds that look at how terms are coupled. No proof depends on any of them.
namespace polybb::tuning {

// ---- Centred forms ----
// Terms of an equation below which intervals lose little, and equations beyond which trying each takes too long.
inline constexpr std::size_t kLeastTermsOfCentringEquation = 4;
inline constexpr std::size_t kMostCentringEquations = 64;
// Share of an equation's variables that may be new to a form, and of its width in them that the form may keep.
inline constexpr double kMostFillOfCentredForm = 0.25;
inline constexpr double kWidthOfCentredForm = 0.6;

// ---- Ranges of sums along rows ----
// Rows that are each asked for the range of every sum or exponent, and the terms below which they tell little.
inline constexpr std::size_t kMostRowsForRanges = 3;
inline constexpr std::size_t kLeastTermsForRanges = 4;
// Share of its width below which the error of a sum is taken for rounding.
inline constexpr double kErrorOfLinearSum = 1e-6;
// Mean share of their widths that the sums must lose to repay that, and the longest pause otherwise, in half regions.
inline constexpr double kGainOfRowRanges = 0.08;
inline constexpr std::uint64_t kLongestPauseOfRanges = 63;

// ---- Quadratic forms in nonlinear terms ----
// Monomials that multiplying out may give, and terms that may become variables; the program is dense.
inline constexpr std::size_t kMostMonomialsOfForm = 20'000;
inline constexpr std::size_t kMostLiftedTerms = 200;
// How negative an eigenvalue of the form may be, with its diagonal scaled to 1. Beyond it, little convexity is left.
inline constexpr double kMostConcavityOfForm = 0.25;
// Share of the gap that the bound must close to run again at once, and the most rounds that it pauses otherwise.
inline constexpr double kGainOfLiftedForm = 0.1;
inline constexpr std::uint64_t kLongestPauseOfLiftedForm = 1023;

// ---- Sums of kernels ----
// Terms below which little cancels.
inline constexpr std::size_t kLeastKernels = 4;
// Monomials of the series of the sum, which gets the highest degree that these allow.
inline constexpr double kMostMonomialsOfSeries = 500;
inline constexpr std::size_t kHighestDegreeOfSeries = 10;
// Share of the parabolas' worst losses that is compared with the loss of the series, which occurs everywhere.
inline constexpr double kTypicalLossOfParabolas = 0.1;
// The least span on which an exponential is fitted, since a narrower fit would be lost to rounding.
inline constexpr double kLeastSpanOfExponent = 1e-3;
// Passes over the rows in search of a region's centre.
inline constexpr int kSweepsToCentre = 3;
// The bound is repeated while the sides lose this much of their widths in all, up to so many times.
inline constexpr double kShrinkageToRepeatKernels = 0.3;
inline constexpr int kMostKernelPasses = 4;
// With a gap this many times the region's, the bound pauses, for up to so many rounds, and does not choose the
// division.
inline constexpr double kWorstGapOfKernels = 4;
inline constexpr std::uint64_t kLongestPauseOfKernels = 15;
// What the fits lose counts this much more in a division than what alpha-BB loses, since it falls with the cube.
inline constexpr double kChargeOfKernelFit = 2;

// ---- Dynamic programming on a grid ----
// Variables of one term, and of one step of the elimination. Tables grow exponentially with both.
inline constexpr std::size_t kMostVariablesOfFactor = 3;
inline constexpr std::size_t kMostVariablesOfBucket = 5;
// Coupled variables for each one of the largest bucket. With fewer, a grid is little better than dividing boxes.
inline constexpr double kLeastVariablesPerBucket = 2.5;
// Rows beyond which cutting planes find their prices too slowly.
inline constexpr std::size_t kMostRowsOfGrid = 64;
// Regions that a search visits before it looks for the structure; most searches have ended by then.
inline constexpr std::uint64_t kRegionsBeforeGrid = 16;
// Cells of one variable, at first and at most.
inline constexpr std::size_t kFirstCells = 8;
inline constexpr std::size_t kMostCells = 64;
// Entries that one elimination may visit, and that the tables of one grid may have: some 20 ms, and 20 MB.
inline constexpr double kMostEliminationEntries = 2e7;
inline constexpr double kMostTableEntries = 5e5;
// Grids kept for the children of their regions, and their table entries in all.
inline constexpr std::size_t kMostKeptGrids = 64;
inline constexpr std::size_t kMostKeptEntries = 500'000;
// Share of the gap that must be due to the cells' widths for them to be halved.
inline constexpr double kErrorToRefine = 0.2;
// Share of the gap, for each variable, that a cell's own error must reach for it to be halved.
inline constexpr double kErrorOfCellToRefine = 0.2;
// Share of the gap that better prices must promise, and the eliminations spent on them, at least and for each row.
inline constexpr double kGainOfPrices = 0.03;
inline constexpr std::size_t kLeastPricingSteps = 12;
inline constexpr std::size_t kPricingStepsPerRow = 3;
// The first step of a price, in gaps for the whole range of its row.
inline constexpr double kFirstStepOfPrice = 8;
// Weight in the mixture that makes a grid point a start for a descent.
inline constexpr double kWeightOfStart = 0.2;
// Share of a side that the points of the mixture must lie from their mean for a division to part them.
inline constexpr double kLeastSpreadOfMixture = 0.02;

// Work is counted in about nanoseconds, so that runs repeat: for a step of a tape, a function in it, and a region.
inline constexpr double kWorkOfStep = 6;
inline constexpr double kWorkOfFunction = 40;
inline constexpr double kWorkOfJet = 2.5;  // in evaluations
inline constexpr double kWorkOfRegionPerSlot = 300;
inline constexpr double kWorkOfRegionPerPair = 40;
inline constexpr double kWorkOfDescentStep = 0.1;  // in regions
// Share of the search's work that grids get before they have gained anything. It falls with each failure.
inline constexpr double kShareOfGrids = 0.15;
// The work of the next finer grid, in that of the last.
inline constexpr double kGrowthOfGrid = 3;
// Share of the error that halving the cells is expected to remove.
inline constexpr double kGainOfHalving = 0.6;
// A gap r times smaller than the other rules' is taken to save r^(this * variables) regions, within these limits.
inline constexpr double kSavingPerVariable = 0.3;
inline constexpr double kLeastRatioOfGaps = 1.25;
inline constexpr double kMostRatioOfGaps = 4;
inline constexpr double kMostCredit = 2e9;

}  // namespace polybb::tuning
