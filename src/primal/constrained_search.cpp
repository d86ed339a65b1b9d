#include "primal/constrained_search.hpp"

#include "tuning/constraints.hpp"

namespace polybb {

ConstrainedSearch::ConstrainedSearch(const Model& model, const FeasibleSet& set, const Rows& rows,
                                     PointEvaluator& evaluator, Watchdog& watchdog)
    : model_(model),
      set_(set),
      evaluator_(evaluator),
      watchdog_(watchdog),
      descent_(evaluator, rows, set.box(), watchdog) {
  if (evaluator.objective().hasEquations()) existence_.emplace(model, set, watchdog);
}

void ConstrainedSearch::offerRestored(std::span<const double> x, double margin, double inset, Frontier& frontier) {
  std::vector<double> restored(x.begin(), x.end());
  if (!descent_.restore(restored, margin, inset)) return;
  const std::optional<ExactPoint> point = set_.pointNear(restored, watchdog_);
  if (!point || frontier.offer(*point) || !existence_) return;
  if (const std::optional<Box> box = existence_->near(*point)) frontier.offerSolution(*box);
}

void ConstrainedSearch::offerSliced(std::span<const double> x, std::size_t choice, double tolerance,
                                    Frontier& frontier) {
  if (set_.variableCount() > tuning::kMostVariablesOfSlice) return;
  if (!slice_) slice_.emplace(model_, set_, watchdog_);
  if (const std::optional<ExactPoint> point = slice_->near(x, choice, tolerance)) frontier.offer(*point);
}

bool ConstrainedSearch::offer(std::span<const double> x, Frontier& frontier) {
  const double before = frontier.upperBound();
  const double value = evaluator_.value(x);
  const auto is_done = [&] {
    return frontier.upperBound() <= value + tuning::kLossOfProvedPoint * frontier.allowedGap();
  };
  for (const auto& [margin, inset, tolerance] : tuning::kTriesAtFeasibility) {
    if (!is_done()) offerRestored(x, margin, inset, frontier);
    for (const std::size_t choice : {0, 1}) {
      if (!is_done()) offerSliced(x, choice, tolerance, frontier);
    }
  }
  return frontier.upperBound() < before;
}

std::span<const Price> ConstrainedSearch::pricesAt(const Incumbent& incumbent) {
  if (priced_value_ != incumbent.value) {
    std::vector<double> x = incumbent.x;
    descent_.descend(x, {.tolerance = tuning::kLeastDescentTolerance});
    prices_ = descent_.prices();
    priced_value_ = incumbent.value;
  }
  return prices_;
}

}  // namespace polybb
