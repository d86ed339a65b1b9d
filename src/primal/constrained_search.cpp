#include "primal/constrained_search.hpp"

#include <bit>

#include "primal/crossover.hpp"
#include "primal/linear_slice.hpp"
#include "primal/local_search.hpp"
#include "solvers/local/sqp.hpp"
#include "tuning/points.hpp"

namespace polybb {
namespace {

// At the 1st, 8th, 64th, ... failure. A model may have no point at all.
bool isWorthAnotherWay(std::uint64_t failures) {
  return std::has_single_bit(failures) && std::countr_zero(failures) % 3 == 0;
}

bool isAboutAsGood(double value, const Frontier& frontier) {
  return frontier.upperBound() <= value + tuning::kLossOfProvedPoint * frontier.allowedGap();
}

}  // namespace

ConstrainedSearch::ConstrainedSearch(const Model& model, const FeasibleSet& set, const Rows& rows, DescentKind kind,
                                     PointEvaluator& evaluator, Watchdog& watchdog)
    : model_(model), set_(set), rows_(rows), kind_(kind), evaluator_(evaluator), watchdog_(watchdog) {
  if (kind != DescentKind::Barrier && set.variableCount() <= tuning::kMostConstrainedSqpVariables)
    sqp_ = std::make_unique<SqpDescent>(evaluator, rows, set.box(), watchdog);
}

ConstrainedSearch::~ConstrainedSearch() = default;

Descent& ConstrainedSearch::barrier() {
  if (!barrier_) barrier_ = makeDescent(DescentKind::Barrier, evaluator_, rows_, set_.box(), watchdog_);
  return *barrier_;
}

std::uint64_t ConstrainedSearch::work() const { return (sqp_ ? sqp_->work() : 0) + (barrier_ ? barrier_->work() : 0); }

void ConstrainedSearch::offerSolution(std::span<const double> x, double snap, Frontier& frontier) {
  if (!crossover_) crossover_ = std::make_unique<Crossover>(model_, set_, watchdog_);
  if (const std::optional<Box> box = crossover_->near(x, snap)) frontier.offerSolution(*box);
}

void ConstrainedSearch::offerRestored(std::span<const double> x, double margin, double inset, Frontier& frontier) {
  std::vector<double> restored(x.begin(), x.end());
  if (!sqp_->restore(restored, margin, inset)) return;
  const std::optional<ExactPoint> point = set_.pointNear(restored, watchdog_);
  if (point && !frontier.offer(*point) && evaluator_.objective().hasEquations())
    offerSolution(restored, inset > 0 ? 0 : tuning::kNearAnEnd, frontier);
}

void ConstrainedSearch::offerSliced(std::span<const double> x, std::size_t choice, double tolerance,
                                    Frontier& frontier) {
  if (!slice_) slice_ = std::make_unique<LinearSlice>(model_, set_, watchdog_);
  if (const std::optional<ExactPoint> point = slice_->near(x, choice, tolerance)) frontier.offer(*point);
}

void ConstrainedSearch::offerVertex(std::span<const double> x, double value, Frontier& frontier) {
  for (const auto& [margin, inset, tolerance] : tuning::kTriesAtFeasibility) {
    if (!isAboutAsGood(value, frontier)) offerRestored(x, margin, inset, frontier);
    for (const std::size_t choice : {0, 1}) {
      if (!isAboutAsGood(value, frontier)) offerSliced(x, choice, tolerance, frontier);
    }
  }
}

// Without equations, the end of a barrier method is mostly feasible as it is.
void ConstrainedSearch::offerInterior(std::span<const double> x, double value, Frontier& frontier) {
  if (!evaluator_.objective().hasEquations() &&
      std::ranges::none_of(set_.rows(), &Range::isEquation, &LinearConstraint::range))
    frontier.offer(ExactPoint(x.begin(), x.end()));
  for (const double snap : tuning::kSnapsOfGuess) {
    if (!isAboutAsGood(value, frontier)) offerSolution(x, snap, frontier);
  }
  for (const std::size_t choice : {0, 1}) {
    if (!isAboutAsGood(value, frontier) && x.size() <= tuning::kMostVariablesOfSlice)
      offerSliced(x, choice, tuning::kToleranceOfSlice, frontier);
  }
}

bool ConstrainedSearch::offer(std::span<const double> x, Frontier& frontier) {
  if (!std::ranges::all_of(x, [](double coordinate) { return std::isfinite(coordinate); })) return false;
  const double before = frontier.upperBound();
  const double value = evaluator_.value(x);
  sqp_ ? offerVertex(x, value, frontier) : offerInterior(x, value, frontier);
  return frontier.upperBound() < before;
}

void ConstrainedSearch::noteMiss(std::span<const double> x, Frontier& frontier) {
  if (frontier.incumbent().value < kInfinity) return;
  NearMiss miss{{x.begin(), x.end()}, evaluator_.value(x), 0};
  for (const auto& [slot, is_equation] : evaluator_.objective().constraints) {
    const double slack = evaluator_.slots()[slot];
    miss.violation = std::max(miss.violation, is_equation ? std::abs(slack) : -slack);
  }
  if (miss.isBetterThan(frontier.near_miss)) frontier.near_miss = std::move(miss);
}

Descent::Goal ConstrainedSearch::barrierGoal(const Frontier& frontier) {
  const auto share_of = [](double gap) {
    return std::min(tuning::kBarrierShareOfGap * gap, tuning::kCoarsestBarrierAccuracy);
  };
  return {Descent::Start::Anywhere, frontier.upperBound(), share_of(frontier.gap().absolute),
          share_of(frontier.gap().relative)};
}

double ConstrainedSearch::descend(Descent& descent, std::vector<double>& x, const Descent::Goal& goal,
                                  Frontier& frontier) {
  const std::uint64_t points = descent.points();
  const double value = descent.descend(x, goal);
  frontier.points += descent.points() - points;
  if (value < least_value_) least_value_ = value;
  return value;
}

bool ConstrainedSearch::runSqp(std::vector<double> x, const Descent::Goal& goal, Frontier& frontier) {
  const double value = descend(*sqp_, x, goal, frontier);
  if (!LocalSearch::isWorthProving(value, frontier)) return !std::isnan(value);
  offerVertex(x, value, frontier);
  noteMiss(x, frontier);
  return isAboutAsGood(value, frontier);
}

// A minimizer may be too degenerate for any proof, as where a flow only circulates. Points on the way there are not.
void ConstrainedSearch::runBarrier(std::vector<double> x, Frontier& frontier) {
  Descent::Goal goal = barrierGoal(frontier);
  frontier.has_sought_point = true;
  for (std::size_t retreats = 0;; ++retreats) {
    const double value = descend(barrier(), x, goal, frontier);
    if (!LocalSearch::isWorthProving(value, frontier)) return;
    const double before = frontier.upperBound();
    offerInterior(x, value, frontier);
    if (frontier.upperBound() < before) {
      prices_ = barrier().prices();
      priced_value_ = frontier.upperBound();
      return;
    }
    noteMiss(x, frontier);
    if (retreats == 0 ? !std::has_single_bit(failed_proofs_++) : retreats == tuning::kAccuraciesOfRetreat.size())
      return;
    goal.accuracy = goal.tolerance = tuning::kAccuraciesOfRetreat[retreats];
  }
}

// SQP is quicker on a small model, but gives up sooner.
bool ConstrainedSearch::run(std::span<const double> start, const Descent::Goal& goal, Frontier& frontier) {
  if (kind_ == DescentKind::None) return offer(start, frontier);
  const double before = frontier.upperBound();
  const std::vector<double> x(start.begin(), start.end());
  // In a long search the two take turns, since a barrier reaches other minimizers.
  const bool is_its_turn = sqp_ && sqp_->work() > tuning::kLeadOfSqp + (barrier_ ? barrier_->work() : 0);
  if (!sqp_ || is_its_turn || (!runSqp(x, goal, frontier) && isWorthAnotherWay(++failures_of_sqp_)))
    runBarrier(x, frontier);
  // A descent cannot resolve a variable that must be tiny, but propagation may have put the start there.
  const auto is_tiny = [](double value) { return value != 0 && std::abs(value) < tuning::kLastMove; };
  if (sqp_ && frontier.upperBound() == before && evaluator_.objective().hasEquations() &&
      std::ranges::any_of(x, is_tiny) && LocalSearch::isWorthProving(evaluator_.value(x), frontier)) {
    offerSolution(x, 0, frontier);
  }
  return frontier.upperBound() < before;
}

std::span<const Price> ConstrainedSearch::pricesAt(const Incumbent& incumbent) {
  if (priced_value_ != incumbent.value) {
    std::vector<double> x = incumbent.x;
    Descent& descent = sqp_ ? *sqp_ : barrier();
    descent.descend(x, {Descent::Start::AtMinimizer, kInfinity, tuning::kLeastDescentTolerance});
    prices_ = descent.prices();
    priced_value_ = incumbent.value;
  }
  return prices_;
}

}  // namespace polybb
