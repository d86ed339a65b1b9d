#pragma once

#include "primal/constrained_search.hpp"
#include "primal/rounding_search.hpp"
#include "solvers/local/descent.hpp"
#include "structure/analysis.hpp"
#include "tuning/constraints.hpp"

namespace polybb {

// Takes a starting point downhill, makes the result exactly feasible, and offers it as the incumbent. Integers are
// rounded first, and then stay as they are.
class LocalSearch {
 public:
  // All must outlive it. The set is bounded, unless the descent is a barrier.
  LocalSearch(const Model& model, const FeasibleSet& set, const Rows& rows, DescentKind kind, PointEvaluator& evaluator,
              Watchdog& watchdog);
  LocalSearch(const Analysis& analysis, PointEvaluator& evaluator, Watchdog& watchdog)
      : LocalSearch(analysis.model, analysis.set, analysis.rows, analysis.descent, evaluator, watchdog) {}
  // For a descent that ends with a point worth proving.
  static Descent::Goal goalOf(const Frontier& frontier, bool is_feasible);

  // `is_feasible` says that `start` satisfies the rows up to rounding.
  void run(std::span<const double> start, bool is_feasible, Frontier& frontier);

  // The same without the descent.
  void offer(std::span<const double> x, Frontier& frontier);
  // For a point so near an edge or a jump that rounding may put it across. If so, moves it toward `inner`.
  void offerFromInside(std::span<const double> x, std::span<const double> inner, Frontier& frontier);
  // Moves `x` to a point that nearly satisfies the rows. Returns false if it finds none.
  bool project(std::vector<double>& x);

  // Where the best descent has ended, with the rows' multipliers if its solver has them.
  struct Stationary {
    double value = kInfinity;
    std::vector<double> x{};
    std::vector<double> multipliers{};
  };
  [[nodiscard]] const Stationary& bestStationary() const { return best_; }

  // Of the nonlinear constraints at the incumbent; none without either.
  std::span<const Price> pricesAt(const Incumbent& incumbent);

  // Making a point exact takes time, which a negligible gain does not repay.
  static bool isWorthProving(double value, const Frontier& frontier);
  // After points that looked better and were not, this is true for some calls.
  bool skipsPromisingPoint();

  [[nodiscard]] std::uint64_t runs() const { return runs_; }
  // In evaluations.
  [[nodiscard]] std::uint64_t cost() const {
    const std::uint64_t of_descents = constrained_ ? constrained_->work() : descent_ != nullptr ? descent_->work() : 0;
    return runs_ + of_descents + (rounding_ ? rounding_->cost() : 0);
  }

 private:
  void stepIntoDomain(std::span<const double> from, std::span<const double> inner, Frontier& frontier);
  void noteOffer(bool is_better, Frontier& frontier);

  const FeasibleSet& set_;
  const Rows& rows_;
  PointEvaluator& evaluator_;
  Watchdog& watchdog_;
  std::optional<ConstrainedSearch> constrained_;
  std::unique_ptr<Descent> descent_;          // may be null
  std::unique_ptr<RoundingSearch> rounding_;  // if there are integers
  Stationary best_;
  std::vector<double> x_;
  std::uint64_t runs_ = 0;
  std::uint64_t failures_ = 0;
  std::uint64_t points_to_skip_ = 0;
};

}  // namespace polybb
