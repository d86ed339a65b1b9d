#pragma once

#include <memory>

#include "solvers/local/descent.hpp"
#include "structure/analysis.hpp"

namespace polybb {

class Crossover;
class LinearSlice;
class SqpDescent;

// Descends under nonlinear constraints, and takes a nearly feasible point to one that is proved feasible.
class ConstrainedSearch {
 public:
  // All must outlive it. The set is bounded, unless the descent is a barrier.
  ConstrainedSearch(const Model& model, const FeasibleSet& set, const Rows& rows, DescentKind kind,
                    PointEvaluator& evaluator, Watchdog& watchdog);
  ConstrainedSearch(const ConstrainedSearch&) = delete;
  ConstrainedSearch& operator=(const ConstrainedSearch&) = delete;
  ~ConstrainedSearch();

  // Both return whether the incumbent has improved. The second does not descend.
  bool run(std::span<const double> start, const Descent::Goal& goal, Frontier& frontier);
  bool offer(std::span<const double> x, Frontier& frontier);
  // The multipliers at the incumbent, which must exist.
  std::span<const Price> pricesAt(const Incumbent& incumbent);
  // The least value at which a descent has ended nearly feasible.
  [[nodiscard]] double leastValue() const { return least_value_; }
  // For a barrier whose end is to close the gap.
  static Descent::Goal barrierGoal(const Frontier& frontier);
  // Of the descents, in evaluations.
  [[nodiscard]] std::uint64_t work() const;

 private:
  Descent& barrier();
  void noteMiss(std::span<const double> x, Frontier& frontier);
  double descend(Descent& descent, std::vector<double>& x, const Descent::Goal& goal, Frontier& frontier);
  // Returns false if it ends infeasible, or at a point that cannot be proved.
  bool runSqp(std::vector<double> x, const Descent::Goal& goal, Frontier& frontier);
  void runBarrier(std::vector<double> x, Frontier& frontier);
  // These try the cheapest ways first, until the incumbent is about as good as `x`.
  void offerVertex(std::span<const double> x, double value, Frontier& frontier);
  void offerInterior(std::span<const double> x, double value, Frontier& frontier);
  void offerRestored(std::span<const double> x, double margin, double inset, Frontier& frontier);
  void offerSliced(std::span<const double> x, std::size_t choice, double tolerance, Frontier& frontier);
  void offerSolution(std::span<const double> x, double snap, Frontier& frontier);

  const Model& model_;
  const FeasibleSet& set_;
  const Rows& rows_;
  DescentKind kind_;
  PointEvaluator& evaluator_;
  Watchdog& watchdog_;
  std::unique_ptr<SqpDescent> sqp_;  // for a small model
  // These three are made once they are needed.
  std::unique_ptr<Descent> barrier_;
  std::unique_ptr<Crossover> crossover_;
  std::unique_ptr<LinearSlice> slice_;
  std::uint64_t failures_of_sqp_ = 0;
  std::uint64_t failed_proofs_ = 0;
  double least_value_ = kInfinity;
  double priced_value_ = kInfinity;
  std::vector<Price> prices_;
};

}  // namespace polybb
