#include "methods/auto/scout.hpp"

#include <boost/container_hash/hash.hpp>

namespace polybb {
namespace {

// Making a point exact takes time, which a negligible gain does not repay.
bool isWorthProving(double value, const Frontier& frontier) {
  return value < frontier.upperBound() - 0.02 * frontier.allowedGap();
}

}  // namespace

Scout::Scout(const FeasibleSet& set, PointModel& model, const Rows& rows, Techniques techniques, Watchdog& watchdog)
    : set_(set), model_(model), watchdog_(watchdog), x_(set.variableCount()) {
  if (techniques.has(Technique::LocalSearch)) local_search_.emplace(model, rows, set.box(), watchdog);
}

void Scout::pickAtRandom() {
  std::uniform_real_distribution<double> share(0, 1);
  // Every other start lies at all scales from the point nearest to zero, where a generous box has its interest.
  const bool at_all_scales = random_() % 2 == 0;
  for (std::size_t i = 0; i < x_.size(); ++i) {
    const Interval& side = set_.box()[i];
    const double t = share(random_);
    x_[i] = (1 - t) * side.lower() + t * side.upper();
    if (at_all_scales) {
      const double origin = clampTo(side, 0);
      x_[i] = origin + (x_[i] - origin) * std::pow(std::min(0.1, 0.01 / widthOf(side)), share(random_));
    }
    x_[i] = clampTo(side, x_[i]);
  }
}

void Scout::improve(bool is_feasible, Frontier& frontier) {
  double value = 0;
  ++searches_;
  if (local_search_) {
    if (!is_feasible && !local_search_->project(x_) && frontier.upperBound() < kInfinity) return;
    const std::uint64_t before = local_search_->points();
    value = local_search_->descend(x_, frontier.upperBound(), std::max(1e-3 * frontier.allowedGap(), 1e-12));
    frontier.points += local_search_->points() - before;
  } else {
    value = model_.value(x_);
  }
  // Without an incumbent, even a point where doubles fail may turn out to be defined.
  if (!isWorthProving(value, frontier) && frontier.upperBound() < kInfinity) return;
  const auto point = set_.pointNear(x_, watchdog_);
  ++frontier.points;
  failures_ = point && frontier.offer(*point) ? 0 : failures_ + 1;
  distrust_ = std::min<std::uint64_t>(failures_ / 2, 30);
}

void Scout::explore(Frontier& frontier) {
  x_ = midpoints(set_.box());
  improve(false, frontier);
}

void Scout::consider(const std::vector<double>& x, double value, bool is_feasible, Frontier& frontier) {
  // A search that begins below the root is one of many, or a resumed one, and should not repeat the others' starts.
  if (considered_ == 0 && searches_ == 0) random_.seed(boost::hash_value(x) % std::minstd_rand::modulus);
  ++considered_;
  if ((is_feasible && isWorthProving(value, frontier)) || frontier.upperBound() == kInfinity) {
    if (distrust_ == 0) {
      x_ = x;
      return improve(is_feasible, frontier);
    }
    --distrust_;
  }
  const auto done = static_cast<double>(considered_);
  const double budget = 0.05 * done + 10 * std::sqrt(done);  // in evaluations
  if (!local_search_ || considered_ < 3 || static_cast<double>(local_search_->work() + searches_) > budget) return;
  const bool at_random = searches_ % 3 == 0;
  x_ = x;
  if (at_random) pickAtRandom();
  improve(is_feasible && !at_random, frontier);
}

}  // namespace polybb
