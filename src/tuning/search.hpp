#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

// The constants that steer auto, but for those of constraints.hpp and tails.hpp.
// No proof depends on any of them: other values give other speeds, and valid answers.
// The constants of error bounds stand beside their proofs, and those of the solvers in solvers.hpp.
//
// "Gap" is the incumbent's value less a region's bound, and "allowed gap" the one at which the search ends.
namespace polybb::tuning {

// ---- Scale ----
// Stand in for infinity and zero in scores and ratios, so that their products neither overflow nor vanish.
inline constexpr double kHuge = 1e150;
inline constexpr double kLarge = 1e100;
inline constexpr double kSmall = 1e-100;
inline constexpr double kTiny = 1e-290;
inline constexpr double kLeastWidth = 1e-305;  // that can still be halved without subnormal numbers
// Width, as a share of the magnitude, below which a variable counts as fixed: some 50 doubles.
inline constexpr double kFixedWidth = 1e-14;

// ---- Structure. Changing these renumbers the quantities, so stored regions are taken up by their boxes. ----
// Factors of one product, beyond which it is left as it is, so that set-up stays linear.
inline constexpr std::size_t kMostFactors = 1000;
// Factors from which a product goes through logarithms. With a root among them, it cannot be a monomial.
inline constexpr std::size_t kFactorsOfLongProduct = 7;
inline constexpr std::size_t kFactorsOfLongProductWithRoot = 4;
// Degree and divisors of a monomial. Its expansion about a centre has a term for each divisor.
inline constexpr std::size_t kHighestDegree = 20;
inline constexpr std::size_t kMostDivisors = 64;

// Terms from which two sums in a product are compared, and the relative difference within which they are proportional.
inline constexpr std::size_t kTermsOfHiddenSquare = 3;
inline constexpr double kNearlyProportional = 1e-7;

// Exact linear programs for the ranges of divisors, and the variables and rows up to which they are quick.
inline constexpr std::size_t kMostExactLimits = 20;
inline constexpr std::size_t kMostSizeForExactLimits = 40;

// ---- Sizes beyond which a rule costs more than it gains ----
// Variables, and entries of the slots' and rows' dense matrices. Beyond them intervals work alone.
inline constexpr std::size_t kMostDenseVariables = 1000;
inline constexpr std::size_t kMostDenseEntries = 20'000'000;
// Monomials. Beyond them the term-by-term range is nearly always the weaker one.
inline constexpr std::size_t kMostNodesForTermwiseRange = 100;
// Moves of two variables, whose number is quadratic; and inequalities in the way of one, with which it is hardly ever
// free.
inline constexpr std::size_t kMostPairs = 1000;
inline constexpr std::size_t kMostRowsOfPair = 20;
// Kinks that get a column each.
inline constexpr std::size_t kMostKinks = 300;
// Steps searched for a norm or a log-sum-exp; shared sums can make their number exponential.
inline constexpr std::size_t kMostStepsOfPattern = 100'000;
// Variables for OBBT, whose time grows with their fourth power.
inline constexpr std::size_t kMostVariablesForObbt = 60;

// ---- Rounds on one region. What the first region gains, all others inherit. ----
inline constexpr int kMostRounds = 8;
inline constexpr int kMostRootRounds = 30;
// Rounds that only move the point of linearization.
inline constexpr int kMostRelinearizations = 2;
inline constexpr int kMostRootRelinearizations = 8;
// Share of the gap that a better point of linearization must promise for such a round.
inline constexpr double kGainOfRelinearization = 0.3;
// Share of the way to the relaxed minimizer that this point moves. The whole way overshoots.
inline constexpr double kReferenceStep = 0.45;
// Share of one variable's width that intervals must remove for a new round before any relaxation is solved.
inline constexpr double kShrinkageToRestart = 0.5;
// Sum of the shares of their widths that all quantities must lose for another round to beat a division.
inline constexpr double kShrinkageToRepeat = 0.4;
// A region stalls if its gap is within this many times the rounding noise of one evaluation,
inline constexpr double kNoiseToStall = 4;
// which is looked into only below this share of the largest term.
inline constexpr double kMostNoise = 1e-11;
// The width of the polynomial's constant times this is about the size of the terms that cancelled in it.
inline constexpr double kTermsPerWidth = 1e12;

// ---- Propagation ----
// Share of its width that a range may keep and still count as narrowed: for a slot, and for another pass over the rows.
inline constexpr double kNarrowedSlot = 0.98;
inline constexpr double kNarrowedByRow = 0.9;
// Share of its widest term that a row's room must be below before narrowing is tried.
inline constexpr double kTightRow = 0.99;
inline constexpr int kMostRowPasses = 3;
// Share of the terms' sizes by which a guessed point may violate a row.
inline constexpr double kRowTolerance = 1e-11;

// ---- Functions of one quantity ----
// Pieces over one range: at first, and once the function proves wavy.
inline constexpr int kMostCoarsePieces = 12;
inline constexpr int kMostFinePieces = 48;
// Cached pieces, for all functions together and for one. That is a few megabytes.
inline constexpr std::size_t kCachedPieces = 32768;
inline constexpr std::size_t kCachedPiecesOfOne = 1024;
// Width, as a share of the magnitude, below which the grid's indices would lose digits.
inline constexpr double kNarrowestGrid = 1e-13;
// Share of the range by which a tangent keeps away from an end where the slope is infinite.
inline constexpr double kTangentMargin = 0.02;
// Slope of the line below |u|, for each width that the reference lies from the kink.
inline constexpr double kLeanOfKink = 4;
// Share of its width that an argument may keep before its function is fitted anew.
inline constexpr double kRefitBelow = 0.9;
// Exchanges of the small simplex method that fits a shape; it mostly needs three.
inline constexpr int kMostExchanges = 12;
// Variance over which a parabola should be high, as a share of the largest possible.
inline constexpr double kParabolaSpread = 0.4;
// Share of the range near each end, where an envelope may be steep only for a moment.
inline constexpr double kEnvelopeMargin = 0.1;

// ---- The quadratic underestimator ----
// Reach of an affine enclosure, in widths of the range that a square was fitted to. More drowns the model in rounding.
inline constexpr double kMostOverreach = 1000;
inline constexpr double kMostOverreachOfFactor = 10;
// Errors of two factors over their radii. Beyond it, McCormick's planes bound a product better than squares do.
inline constexpr double kMostErrorOfFactors = 0.2;
// Typical distances from the centre, as shares of the radius, at which a square's payment for an error is balanced.
inline constexpr double kBalanceOfConvexSquare = 0.4;
inline constexpr double kBalanceOfConcaveSquare = 0.6;
// Shares that must be left after that payment for the square to be worth taking.
inline constexpr double kLeastConvexShare = 0.3;
inline constexpr double kLeastConcaveShare = 0.5;
// Share of a dropped square's largest value that is charged as its loss.
inline constexpr double kLossOfDroppedSquare = 0.1;
// Relative difference within which a concave term is as wide as its one variable.
inline constexpr double kSameWidth = 0.05;
// Gap of a fit, in widths of the function's range, beyond which the range alone is better.
inline constexpr double kWorstFit = 30;
// Error, as a share of the reach, below which an affine enclosure is exact for a touching model.
inline constexpr double kExactAffine = 1e-12;
// What a relaxation may give away: shares of the allowed gap, and of the region's gap.
inline constexpr double kToleranceOfAllowedGap = 0.05;
inline constexpr double kToleranceOfGap = 1e-5;

// ---- Semidefinite bounds. A round of their solver takes as long as about five regions without it. ----
// Variables below which the plain search is as fast, and variables and rows beyond which one round takes too long.
inline constexpr std::size_t kLeastVariablesForSdp = 15;
inline constexpr std::size_t kMostSizeForSdp = 400;
// Regions seen before the length of a search is predicted, and the prediction from which they pay; early predictions
// are several times too high. Rows multiply both by the cube of the program's growth.
inline constexpr double kRegionsBeforeSdp = 6;
inline constexpr double kRegionsWorthSdp = 1500;
// Rounds on one program before its progress is judged: from a cold start, while it lags, and otherwise; and at most.
inline constexpr std::size_t kLeastColdSdpRounds = 12;
inline constexpr std::size_t kLeastLaggingSdpRounds = 6;
inline constexpr std::size_t kLeastSdpRounds = 3;
inline constexpr std::size_t kMostSdpRounds = 60;
// A program lags if its gap is this many times the one known before. A division would then be chosen blindly.
inline constexpr double kSdpLag = 1.2;
// The gap that is left, over the gain in the last third of the rounds, from which a division is the faster way.
inline constexpr double kSdpPatience = 1.5;
inline constexpr double kPatienceOfLaggingSdp = 20;
// Rounds earned by any region, by closing a whole gap, and in store at most. Where programs close nothing, they get a
// fifth of the time.
inline constexpr double kSdpRoundsPerRegion = 0.05;
inline constexpr double kSdpRoundsPerGap = 60;
inline constexpr double kMostSdpCredit = 600;
// Mean share of their widths that the variables must lose for one region to be solved again.
inline constexpr double kShrinkageToSolveAgain = 0.1;
// Kept for warm starts, at up to 2 MB each. Few regions are open where these bounds work.
inline constexpr std::size_t kMostSolvedBoxes = 32;
// For a warm start: the distance from the centre, in radii, at which a variable was fixed at an end, and the squared
// cosine from which two rows are the same.
inline constexpr double kSdpNearEnd = 0.99;
inline constexpr double kSdpSameRow = 1 - 1e-9;

// ---- Bound tightening ----
// Share of its width that an inner sum may keep and still be worth storing in the region.
inline constexpr double kWorthRestricting = 0.95;
// Share of an inner sum's width that the error of its affine enclosure may take.
inline constexpr double kMostAffineError = 0.5;
// Restrictions and variables together, of which at most kVariablesCounted count: a small region stays under 1 KB.
inline constexpr std::size_t kMostRanges = 30;
inline constexpr std::size_t kVariablesCounted = 20;
// What one program of OBBT may give away, as a share of the radius, and of an inner sum's width.
inline constexpr double kObbtTolerance = 1e-8;
inline constexpr double kInnerObbtTolerance = 1e-9;

// ---- Sharing out the gap ----
// Shares of an estimator's worst gap that are charged besides its gap at the relaxed minimizer. The next minimizer
// will be elsewhere, but a tangent will have followed it.
inline constexpr double kChargeOfWorstGap = 0.4;
inline constexpr double kChargeOfWorstTangentGap = 0.02;
// The most that is charged, as such a share, at a point outside the operand's range.
inline constexpr double kChargeOutsideRange = 0.25;
// Share of alpha-BB's worst loss that is charged even at a bound.
inline constexpr double kChargeOfAlpha = 0.8;
// A quotient's value counts for at most this many times that of the operands' magnitudes, or a pole would take all.
inline constexpr double kMostQuotientSize = 10;
// Coefficient below which a term still gets a share, since it may carry the domain.
inline constexpr double kLeastCoefficient = 1e-30;
// Share of the gap that goes by the variables' widths, in case nothing explains it.
inline constexpr double kUnexplainedGap = 1e-3;

// ---- Branching. Preferences are against halving a variable of the same share, which also helps every other term. ----
inline constexpr double kLinearSumPreference = 0.9;
inline constexpr double kNonlinearSumPreference = 0.7;
inline constexpr double kKinkPreference = 2;
inline constexpr double kJumpPreference = 1.1;
inline constexpr double kFacetPreference = 1.5;
// Width in ulps below which halves would overlap, and share of the magnitude below which a sum's rounding hides them.
inline constexpr double kLeastUlpsToDivide = 4;
inline constexpr double kLeastWidthOfSum = 1e-9;
// Distance from the middle, in widths, within which a kink is worth dividing at.
inline constexpr double kFarthestBreak = 0.499;
// Ratio of the ends below which the argument of a logarithm is divided geometrically. From zero, the first part gets
// at most these shares of a variable and of a sum.
inline constexpr double kGeometricBelow = 1e-3;
inline constexpr double kFirstShareOfVariable = 0.25;
inline constexpr double kFirstShareOfSum = 0.01;

// ---- Blocks ----
// Blocks of one variable each are bounded well enough together, up to this many.
inline constexpr std::size_t kMostBlocksTogether = 200;
// For the first searches of all blocks, which are one step of the joint one, and so neither shared nor saved.
inline constexpr std::uint64_t kMostSubsetsOfBlocks = 50'000;
// For the first search of one block: enough to find its minimum, as a rule, though not to prove it.
inline constexpr std::uint64_t kFirstSubsetsOfBlock = 300;
// Share of the allowed gap that all blocks may use up. Their thresholds take twice as much.
inline constexpr double kGapOfBlocks = 0.3;

// ---- Side searches ----
// Regions after which they start; their steps for each later one while their bound leads, and otherwise one; and the
// share of the allowed gap that they may use.
inline constexpr std::uint64_t kRegionsBeforeSideSearch = 500;
inline constexpr int kStepsOfLeadingSideSearch = 16;
inline constexpr double kGapOfSideSearches = 0.7;
inline constexpr std::size_t kMostSubproblems = 64;

// ---- Variable projection ----
// Variables up to which it is tried, and the linear ones from which it pays.
inline constexpr std::size_t kMostFittedVariables = 30;
inline constexpr std::size_t kLeastLinearParameters = 2;
// Share of its diagonal that keeps a normal matrix positive definite.
inline constexpr double kRidgeOfFit = 1e-14;
// Share of its first width below which a nonlinear parameter is no longer preferred for division.
inline constexpr double kNarrowestParameter = 1e-9;

// ---- Finding points ----
// Share of the allowed gap that a point must gain to repay making it exact.
inline constexpr double kGainWorthProving = 0.02;
// A descent ends when less than this share of the allowed gap, or this amount, is left to gain.
inline constexpr double kDescentToleranceOfGap = 1e-3;
inline constexpr double kLeastDescentTolerance = 1e-12;
// Promising points passed over, at most, after several turned out no better.
inline constexpr std::uint64_t kMostPointsSkipped = 30;
// Evaluations for multistart: for each relaxed minimizer seen, and times the root of their number.
inline constexpr double kEvaluationsPerRegion = 0.05;
inline constexpr double kEarlyEvaluations = 10;
// Relaxed minimizers seen before multistart begins; easy models end sooner.
inline constexpr std::uint64_t kRegionsBeforeMultistart = 3;
// One start in so many is random.
inline constexpr std::uint64_t kRandomStartPeriod = 3;
// A random start lies down to this distance from zero, and at least down to this share of the width.
inline constexpr double kSmallestScale = 0.01;
inline constexpr double kLeastScaleRange = 0.1;
// An idle rank's start near the best point lies at least this share of the way to a random point.
inline constexpr double kLeastIdleReach = 0.01;
// Random points tried at the start if the centre leads to no point of the domain.
inline constexpr int kMostFirstPoints = 30;
// Shares of the way back to its start that are tried, in turn, for a descent that ends outside the domain.
inline constexpr std::array kStepsIntoDomain = {1e-15, 1e-13, 1e-10, 1e-6, 1e-2, 1.0};
// Share of the way from a relaxed minimizer into the domain, to which its edge is found.
inline constexpr double kLeastShareInside = 1e-14;
// Share of the way to the region's centre that this way also goes, so that it leaves a corner.
inline constexpr double kLeanToCentre = 0.1;
// Distance outside a domain that is put down to rounding; making the point exact brings it back.
inline constexpr double kDomainSlack = 1e-10;

// ---- Advice ----
// In the search for a segment that runs into a pole: the distances from the worst subset, as shares of 1 + |x|; the
// points drawn within each; the parts of the objective, and the segments tried for each; and their halvings.
inline constexpr std::array kReachesAroundPole = {1e-7, 1e-3, 0.3};
inline constexpr std::size_t kSamplesAroundPole = 16;
inline constexpr std::size_t kSegmentsToPole = 8;
inline constexpr int kBisectionsToPole = 12;
// Width of an operand's range below which the edge of its function's domain is blamed.
inline constexpr double kNarrowAtEdge = 1e-3;

// ---- Local solvers. Damping is a share of the Hessian's size. ----

inline constexpr double kFirstDamping = 1e-6;
inline constexpr double kMostDamping = 1e10;
// Factors on it: when factoring fails, and for the next step of the barrier method and of SQP.
inline constexpr double kDampingRise = 5;
inline constexpr double kSlowDampingRise = 4;
inline constexpr double kDampingFall = 10;
// Share of the steepest slope, for a pivot's floor.
inline constexpr double kFloorOfSlope = 1e-10;
// Times the Hessian's size, on leaving a constraint that is held.
inline constexpr double kPenaltyOfHeld = 100;
// Tries along one step, and the factor on its length.
inline constexpr int kMostBacktracks = 3;
inline constexpr double kBacktrack = 0.3;
// Share of the distance to the incumbent that a step must promise, for each step so far.
inline constexpr double kPromisePerStep = 1e-3;
// Evaluations that one with derivatives is charged as.
inline constexpr std::uint64_t kCostOfDerivatives = 3;

// ---- The barrier method ----
// Variables beyond which it replaces SQP.
inline constexpr std::size_t kMostSqpVariables = 150;
// Unknowns of a slot's differential, beyond which it gets one of its own.
inline constexpr std::size_t kLongestDifferential = 4;
inline constexpr int kMostBarrierSteps = 1500;
inline constexpr int kMostBarrierBacktracks = 20;
// Share of a range by which a start keeps off its ends, for each Descent::Start. Its barrier falls in
// proportion.
inline constexpr std::array kPushesOfStart = {1e-2, 1e-4, 1e-8};
// The first barrier, over the mean product of slope and slack; its factor once the gain left is below kCentred times
// its cost; and its last cost, as a share of the value.
inline constexpr double kFirstBarrier = 0.1;
inline constexpr double kBarrierFall = 0.1;
inline constexpr double kCentred = 0.5;
inline constexpr double kBarrierAccuracy = 1e-9;
// Share of its promise that a step must gain, and share of the merit that is rounding.
inline constexpr double kArmijoShare = 1e-4;
inline constexpr double kNoiseOfMerit = 1e-13;
// Factor by which the product of a slack and its multiplier may differ from the barrier.
inline constexpr double kMostOffCentre = 1e8;

// ---- Convex objectives ----
// Variables, or rows, from which the sparse path is tried before the dense one.
inline constexpr std::size_t kLeastVariablesForSparsePath = 40;
inline constexpr std::size_t kLeastRowsForSparsePath = 200;
// Terms of a square that is still multiplied out, and entries that one product may add to the Hessian.
inline constexpr std::size_t kLongestExpandedSquare = 3;
inline constexpr std::size_t kMostExpandedProducts = 250'000;
// Intervals on which one term's second derivative is enclosed before its convexity is given up.
inline constexpr int kMostConvexityPieces = 400;
// Relative errors of the interior-point method at which a proof is tried, in turn.
inline constexpr std::array kErrorsToProve = {1e-9, 1e-11, 1e-13, 1e-15};
// The largest one at which an iterate that no longer improves is still worth a proof.
inline constexpr double kMostErrorToProve = 1e-5;
// First step, as a share of the magnitude, and its factor, in the search for a point beyond a term's minimizer.
inline constexpr double kFirstBracket = 1e-6;
inline constexpr double kBracketGrowth = 16;

// ---- The separable relaxation ----
// Variables from which it replaces the dense one, and rows up to which it does, since its inverse is dense.
inline constexpr std::size_t kLeastSeparableVariables = 25;
inline constexpr std::size_t kMostSeparableRows = 1200;
// Variables up to which dense SQP steps still look for points beside it.
inline constexpr std::size_t kMostSeparableSqpVariables = 60;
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
// Terms from which a product of two linear forms becomes two squares. Shorter forms are cheap to divide as they are.
inline constexpr std::size_t kTermsOfLongForm = 8;
// Products whose factors are optimized in every region, and forms that are in the first. Each takes two programs.
inline constexpr std::size_t kMostProductsForObbt = 10;
inline constexpr std::size_t kMostFormsForObbt = 60;
// Ratio of a denominator's ends from which its quotient is optimized by Dinkelbach's method, and the steps of that.
inline constexpr double kSpreadOfDenominator = 1.5;
inline constexpr int kMostDinkelbachSteps = 6;
// Share of its width that a range must be able to lose for a program to be worth solving.
inline constexpr double kWorthOptimizing = 0.02;
// Descents from other relaxed minimizers, times the root of the number of regions; and the steps of one.
inline constexpr double kEarlyDescents = 1;
inline constexpr int kMostFrankWolfeSteps = 40;
// Stands for an infinite slope, as of a root at zero, without costing the program its digits.
inline constexpr double kSteepestSlope = 1e6;
// Rounds on a region other than the first; and the share of the gap that one must close for another to follow.
inline constexpr int kMostSeparableRounds = 6;
inline constexpr double kGainToRepeat = 0.1;
// Share of the way from the relaxed point to the middle at which a column is divided. At the point itself a concave
// term's gap vanishes, but the parts may be very unequal.
inline constexpr double kPullToMiddle = 0.2;
inline constexpr double kPullOfFactorToMiddle = 0.7;

}  // namespace polybb::tuning
