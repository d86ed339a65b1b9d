#include "primal/local_search.hpp"

namespace polybb {

LocalSearch::LocalSearch(const Model& model, const FeasibleSet& set, const Rows& rows, DescentKind kind,
                         PointEvaluator& evaluator, Watchdog& watchdog)
    : set_(set),
      rows_(rows),
      evaluator_(evaluator),
      watchdog_(watchdog),
      descent_(makeDescent(kind, evaluator, rows, set.box(), watchdog)) {
  if (!evaluator.objective().constraints.empty()) constrained_.emplace(model, set, rows, kind, evaluator, watchdog);
  if (set.hasIntegers()) rounding_ = std::make_unique<RoundingSearch>(model, set, rows, evaluator, watchdog);
}

Descent::Goal LocalSearch::goalOf(const Frontier& frontier, bool is_feasible) {
  return {is_feasible ? Descent::Start::Feasible : Descent::Start::Anywhere, frontier.upperBound(),
          std::max(tuning::kDescentToleranceOfGap * frontier.allowedGap(), tuning::kLeastDescentTolerance)};
}

bool LocalSearch::isWorthProving(double value, const Frontier& frontier) {
  return value < frontier.upperBound() - tuning::kGainWorthProving * frontier.allowedGap();
}

bool LocalSearch::skipsPromisingPoint() {
  if (points_to_skip_ == 0) return false;
  --points_to_skip_;
  return true;
}

void LocalSearch::run(std::span<const double> start, bool is_feasible, Frontier& frontier) {
  ++runs_;
  x_.assign(start.begin(), start.end());
  if (rounding_) return noteOffer(rounding_->run(x_, true, frontier), frontier);
  // Most relaxed minimizers look better than the incumbent there, so a descent that gains nothing counts as a failure.
  if (constrained_) {
    noteOffer(constrained_->run(x_, goalOf(frontier, is_feasible), frontier), frontier);
    best_.value = constrained_->leastValue();
    return;
  }
  double value = std::numeric_limits<double>::quiet_NaN();
  if (descent_ != nullptr) {
    const std::uint64_t before = descent_->points();
    value = descent_->descend(x_, goalOf(frontier, is_feasible));
    frontier.points += descent_->points() - before;
    if (value < best_.value) best_ = {value, x_, {descent_->multipliers().begin(), descent_->multipliers().end()}};
  }
  // At the edge of the domain a start may have a value, but no slopes.
  if (std::isnan(value) && (descent_ == nullptr || is_feasible)) {
    x_.assign(start.begin(), start.end());
    value = evaluator_.value(x_);
  }
  // Without an incumbent, even a point where doubles fail may turn out to be defined.
  const double upper = frontier.upperBound();
  if (!isWorthProving(value, frontier) && upper < kInfinity) return;
  offer(x_, frontier);
  if (frontier.upperBound() == upper && std::isfinite(value) && !frontier.evaluator().isDefined())
    stepIntoDomain(x_, start, frontier);
}

std::span<const Price> LocalSearch::pricesAt(const Incumbent& incumbent) {
  return constrained_ && !incumbent.x.empty() ? constrained_->pricesAt(incumbent) : std::span<const Price>();
}

bool LocalSearch::project(std::vector<double>& x) {
  return nearlySatisfies(rows_, x) || (descent_ != nullptr && descent_->project(x));
}

void LocalSearch::offerFromInside(std::span<const double> x, std::span<const double> inner, Frontier& frontier) {
  const double upper = frontier.upperBound();
  offer(x, frontier);
  if (frontier.upperBound() == upper) stepIntoDomain(x, inner, frontier);
}

// A descent to the edge of the domain may end just outside it. The way back to its start leads inside.
void LocalSearch::stepIntoDomain(std::span<const double> from, std::span<const double> inner, Frontier& frontier) {
  const double upper = frontier.upperBound();
  std::vector<double> x(from.size());
  for (const double share : tuning::kStepsIntoDomain) {
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = clampTo(set_.box()[i], std::lerp(from[i], inner[i], share));
    if (std::ranges::equal(x, from)) continue;
    if (!isWorthProving(evaluator_.value(x), frontier)) return;
    offer(x, frontier);
    if (frontier.upperBound() < upper) return;
  }
}

void LocalSearch::offer(std::span<const double> x, Frontier& frontier) {
  if (rounding_) return noteOffer(rounding_->run(x, false, frontier), frontier);
  if (constrained_) return noteOffer(constrained_->offer(x, frontier), frontier);
  const auto point = set_.pointNear(x, watchdog_);
  noteOffer(point && frontier.offer(*point), frontier);
}

void LocalSearch::noteOffer(bool is_better, Frontier& frontier) {
  ++frontier.points;
  failures_ = is_better ? 0 : failures_ + 1;
  points_to_skip_ = std::min(failures_ / 2, tuning::kMostPointsSkipped);
}

}  // namespace polybb
