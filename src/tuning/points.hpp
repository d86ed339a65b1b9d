#pragma once

#include "tuning/constraints.hpp"

// The constants of the barrier method, and of the search for a point that can be proved. No proof depends on any.
namespace polybb::tuning {

// ---- The Newton system. A variable's size is its magnitude, at least 1 and at most its width. A condition's size, and
// the objective's, is the most that a step of one such size changes it. ----
// Ends beyond this count as infinite, and a variable beyond it has escaped.
inline constexpr double kFarthestEnd = 1e20;
// On the diagonal, in those sizes, so that no order of pivots breaks down; its factors after a breakdown and
// after a step; and its most.
inline constexpr double kNewtonRegularization = 1e-10;
inline constexpr double kNewtonRegularizationRise = 30;
inline constexpr double kNewtonRegularizationFall = 3;
inline constexpr double kMostNewtonRegularization = 1e-5;
// Rounds of iterative refinement; the relative residuals at which they end, and at which a solve has broken down.
inline constexpr int kMostNewtonRefinements = 3;
inline constexpr double kAccurateNewtonStep = 1e-9;
inline constexpr double kBrokenNewtonStep = 1e-3;
// The damping of a Hessian with the wrong inertia, as a share of each variable's own curvature: the first, and the
// least that is remembered. Any variable counts as having this share of the objective's size for its curvature.
inline constexpr double kLeastBend = 0.01;
inline constexpr double kFirstNewtonDamping = 1e-4;
inline constexpr double kLeastNewtonDamping = 1e-10;
// Factor by which the objective's size may fall in a step.
inline constexpr double kFastestFallOfUnit = 0.1;

// ---- The barrier method ----
// Variables beyond which it replaces SQP under nonlinear constraints, and its steps there.
inline constexpr std::size_t kMostConstrainedSqpVariables = 24;
inline constexpr int kMostConstrainedSteps = 300;
// Evaluations by which SQP may lead the barrier method on a small model, before that gets a start too.
inline constexpr std::uint64_t kLeadOfSqp = 100;
// The first barrier under nonlinear constraints, over the objective's size. Descents take them in turn: a high one
// is the surest way to a feasible point, and a low one keeps more of its start.
inline constexpr std::array kFirstConstrainedBarriers = {1e-2, 1e-3, 1e-4};
// A start is shaken by this many times its distance from the bounds.
inline constexpr double kShakeOfStart = 3;
// The first start lies within this many sizes of the point of the box that is nearest to zero.
inline constexpr double kReachOfFirstStart = 1e3;
// Under nonlinear constraints, a point is centred once the gain left is below this share of the barrier's cost.
inline constexpr double kCentredUnderConstraints = 0.1;
// Steps at one barrier after which a flat one is damped: at first by the next share, and then ever more, up to the
// last.
inline constexpr int kStepsBeforeProjecting = 2;
inline constexpr double kFirstProjectingDamping = 1e-6;
inline constexpr double kProjectingDampingRise = 30;
inline constexpr double kMostProjectingDamping = 1e-2;
// A slight violation that outlasts this damping comes from conflicting data, and holds the barrier up no longer.
inline constexpr double kDampingOfConflict = 10;
// Steps at one barrier after which the multipliers' share in what is left to gain is taken for rounding.
inline constexpr int kStepsOfOwing = 4;
// A descent is hopeless if the target lies this many times the barrier's cost below it, once that cost is below the
// next share of the objective's size.
inline constexpr double kHopelessCosts = 2;
inline constexpr double kCostOfSettledDescent = 1e-2;
// Factor on a step that the filter refuses.
inline constexpr double kBarrierBacktrack = 0.5;
// A variable that is bounded on one side only is drawn back from beyond this many times its size.
inline constexpr double kReachOfBarrier = 1e3;
// A point is centred only if no condition is violated by more than this many barriers, in their sizes.
inline constexpr double kViolationPerBarrier = 100;
// The filter: the share of the violation that a step must gain, the factor by which it may grow, the violation below
// which the objective must fall, and the share of a condition's size that is rounding.
inline constexpr double kMarginOfFilter = 1e-5;
inline constexpr double kMostGrowthOfViolation = 1e3;
inline constexpr double kSlightViolation = 1e-4;
inline constexpr double kNoiseOfCondition = 1e-14;
// So many steps in a row below this length are a jam, for rigid conditions and for elastic ones. So is a multiplier
// beyond the last, in sizes.
inline constexpr int kMostShortSteps = 5;
inline constexpr int kMostShortElasticSteps = 20;
inline constexpr double kShortStep = 0.05;
inline constexpr double kMostRigidMultiplier = 1e6;
// The price of a violation, in sizes: the first, its factor, and the last.
inline constexpr double kFirstElasticPrice = 100;
inline constexpr double kElasticPriceRise = 100;
inline constexpr double kMostElasticPrice = 2e8;
// The barrier starts anew at this share of what the worst violation costs.
inline constexpr double kBarrierPerViolation = 0.01;
// A violation that costs this many barriers will not vanish with the barrier.
inline constexpr double kLastingViolation = 1e3;
// Times that a descent starts anew with elastic conditions.
inline constexpr int kMostRestorations = 6;
// Growth of the objective's size at infeasible points, beyond which it has a pole there.
inline constexpr double kGrowthAtPole = 1e8;
// A search for any feasible point: its damping, which keeps it near its start; its last price; and the violation at
// which it ends.
inline constexpr double kDampingOfSeeking = 1e-2;
inline constexpr double kMostPriceOfSeeking = 2e4;
inline constexpr double kViolationOfSeeking = 1e-3;
// Steps of the barrier method under nonlinear constraints that are charged as one evaluation.
inline constexpr std::uint64_t kBarrierStepsPerCharge = 3;

// Relaxed minimizers seen, from which multistart under constraints is charged for its own descents alone.
inline constexpr std::uint64_t kRegionsBeforeOwnBudget = 30;
// A start near the incumbent draws so many of its variables anew, at least and as a share at most.
inline constexpr double kLeastVariablesRedrawn = 2;
inline constexpr double kMostShareRedrawn = 0.3;

// Under nonlinear constraints a barrier ends at this share of the allowed gap, but between these shares of the value.
inline constexpr double kBarrierShareOfGap = 0.02;
inline constexpr double kFinestBarrierAccuracy = 1e-11;
inline constexpr double kCoarsestBarrierAccuracy = 1e-8;

// ---- The convex path ----
// Shares of the largest multiplier within which each is taken for a short fraction, in turn. A variable without bounds
// needs a reduced cost of exactly zero.
inline constexpr std::array kRoundingsOfMultipliers = {0.0, 1e-9};
// One iterative solve: its steps, its operations, which no limit can interrupt, and its relative residual.
inline constexpr double kMostIterativeSteps = 3000;
inline constexpr double kMostIterativeWork = 3e8;
inline constexpr double kAccuracyOfIterativeSolve = 1e-8;
// Bits of a row's coefficients from which it is scaled down before it meets doubles.
inline constexpr long kMostBitsOfPlainRow = 300;

// ---- A point that is only nearly feasible ----
// Constraints that are named, and the share of the worst violation that makes one of them.
inline constexpr std::size_t kMostCulprits = 8;
inline constexpr double kShareOfCulprit = 0.01;
// Share of a slope that another condition must cancel to count as part of its dependence.
inline constexpr double kShareOfDependence = 1e-6;
// Less would leave no room to prove a point in.
inline constexpr double kLeastAdvisedRelaxation = 1e-9;

// ---- Proving that a point exists ----
// Distance from a bound or from zero, as a share of the size, within which a variable is fixed there, in each try.
inline constexpr std::array kSnapsOfGuess = {1e-8, 0.0, 1e-5};
// Accuracies, as shares of the value, of the descents that follow in turn if no point near a minimizer can be proved.
inline constexpr std::array kAccuraciesOfRetreat = {1e-6, 1e-4, 1e-2};
// The tolerance of a linear slice near the end of a barrier method.
inline constexpr double kToleranceOfSlice = 1e-7;
// Choices of the square subsystem in one try, and Newton steps with each.
inline constexpr int kMostSubsystems = 12;
inline constexpr int kMostChordSteps = 4;
// Moves, as shares of the size: one that needs no further step, one after which the slopes are stale, and one that goes
// astray.
inline constexpr double kLastMove = 1e-12;
inline constexpr double kStaleMove = 1e-7;
inline constexpr double kWildMove = 0.1;
// A move of this many times the snap shows a poor basis.
inline constexpr double kMovePerSnap = 100;
// The least radius of Krawczyk's box, as a share of the size.
inline constexpr double kLeastRadius = 1e-20;
// Shares of its row's largest entry that a pivot must have, in turn.
inline constexpr std::array kPivotShares = {0.1, 0.9};
// Entries by which a row may be longer than one of the next rank, and still come first.
inline constexpr std::size_t kEntriesPerRank = 50;
// Shortest rows among which Markowitz's rule chooses.
inline constexpr int kRowsOfPivotSearch = 4;
// Share of what was added up in it, below which an entry has cancelled.
inline constexpr double kCancelledEntry = 1e-8;
// Terms of a product that is multiplied out, and bits that the elimination of monomials may handle in all.
inline constexpr std::size_t kMostTermsOfProduct = 1000;
inline constexpr std::size_t kMostBitsOfImplication = 50'000'000;

}  // namespace polybb::tuning
