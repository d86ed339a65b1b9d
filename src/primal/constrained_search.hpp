#pragma once

#include "primal/existence.hpp"
#include "primal/linear_slice.hpp"
#include "solvers/local/sqp.hpp"
#include "structure/analysis.hpp"

namespace polybb {

// Takes a nearly feasible point of a model with nonlinear constraints to one that is proved feasible.
class ConstrainedSearch {
 public:
  // All must outlive it. The set is bounded.
  ConstrainedSearch(const Model& model, const FeasibleSet& set, const Rows& rows, PointEvaluator& evaluator,
                    Watchdog& watchdog);

  // Tries the cheapest ways first, until the incumbent is about as good as `x`. Returns whether that improved.
  bool offer(std::span<const double> x, Frontier& frontier);
  // The multipliers at the incumbent, which must exist.
  std::span<const Price> pricesAt(const Incumbent& incumbent);

 private:
  void offerRestored(std::span<const double> x, double margin, double inset, Frontier& frontier);
  void offerSliced(std::span<const double> x, std::size_t choice, double tolerance, Frontier& frontier);

  const Model& model_;
  const FeasibleSet& set_;
  PointEvaluator& evaluator_;
  Watchdog& watchdog_;
  SqpDescent descent_;
  std::optional<Existence> existence_;  // if there are equations
  std::optional<LinearSlice> slice_;    // once it is needed
  double priced_value_ = kInfinity;
  std::vector<Price> prices_;
};

}  // namespace polybb
