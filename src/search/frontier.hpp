#pragma once

#include <optional>
#include <vector>

#include <memory>
#include "expr/evaluator.hpp"
#include "geometry/feasible_set.hpp"
#include "model/model.hpp"
#include "search/debug_solution.hpp"
#include "search/gap.hpp"
#include "search/near_miss.hpp"
#include "search/partition.hpp"
#include "search/subset.hpp"

namespace polybb {

// The best point known.
struct Incumbent {
  double value = kInfinity;  // at least the objective's value at an exactly feasible point
  std::vector<double> x;     // the doubles nearest to that point, weights included
  Box x_box{};               // if the point is only proved to exist: holds both it and `x`
  // Otherwise the point itself, where it was found. It does not travel to other ranks.
  std::shared_ptr<const ExactPoint> exact{};

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& value& x& x_box;
  }
};

// Of the subsets that auto has examined.
struct ShapesSeen {
  bool boxes = false;
  bool polytopes = false;

  void add(const ShapesSeen& other) { *this = {boxes || other.boxes, polytopes || other.polytopes}; }
};

// What a method sees of the search, and where it puts its results. Needs RoundUpward.
class Frontier {
 public:
  // `model` must outlive the frontier. Merging nested sums takes time, which only bounds on wide boxes repay.
  Frontier(const Model& model, Gap gap, bool merges_sums = true);

  // Of the run's one tape of the objective as it was written. offer() overwrites its values.
  // The first call builds it, which for a huge model has to happen where limits reach.
  Evaluator& evaluator();

  [[nodiscard]] const Incumbent& incumbent() const { return incumbent_; }
  // A subset whose lower bound exceeds this holds no global minimizer that matters. Under a cutoff it is finite
  // although there may be no incumbent, or only a worse one.
  [[nodiscard]] double upperBound() const { return upper_bound_; }
  [[nodiscard]] const Cutoff& cutoff() const { return gap_.cutoff; }
  // A subset whose lower bound reaches this needs no more work. It still goes to keep(), for the final list and
  // for a later run with a tighter gap.
  [[nodiscard]] double closingBound() const { return closing_bound_; }
  [[nodiscard]] const Gap& gap() const { return gap_; }
  // The distance between the two; zero while they are infinite.
  [[nodiscard]] double allowedGap() const { return upperBound() < kInfinity ? upperBound() - closing_bound_ : 0; }

  // Points are then checked against this set, which must outlive the frontier. Without one, they are checked against
  // the model's own ranges and rows, and all but the first point of a hull are refused.
  void useSet(const FeasibleSet& set) { set_ = &set; }
  // The gate for all incumbents: takes any point if it is proved feasible, and better. Returns whether it did.
  // `in_a_hurry` leaves out the evaluation in rationals, which may take many times as long as that in intervals.
  bool offer(const ExactPoint& point, bool in_a_hurry = false);
  // The same for a box that is proved to hold a point of the set at which all nonlinear constraints hold.
  bool offerSolution(const Box& box);
  // For a caller that has also proved the value at such a point to be at most `upper`.
  bool adoptBox(double upper, const Box& box);
  // Takes an incumbent from another rank or a checkpoint if it is better, and returns whether it was.
  bool adopt(const Incumbent& other);

  // At most the global minimum. It keeps what the first subset has proved if a limit ends that step.
  [[nodiscard]] double globalBound() const { return global_bound_; }
  // `lower` holds on the whole set of the calling method, at the points that are not above the incumbent.
  void raiseGlobalBound(double lower) {
    if (parts_ == 0) global_bound_ = std::max(global_bound_, std::min(lower, upperBound()));
  }

  // While it lives, the frontier serves a method that takes the part of the set in `box` for the whole.
  class Part {
   public:
    Part(Frontier& frontier, const Box& box);
    Part(const Part&) = delete;
    Part& operator=(const Part&) = delete;
    ~Part();

   private:
    Frontier& frontier_;
    std::optional<DebugSolution> hidden_;
  };

  void keep(Subset subset) { kept.push_back(std::move(subset)); }
  // For a subset whose bound no division can raise in double precision.
  void stall(Subset subset) { stalled.push_back(std::move(subset)); }
  // Methods record every fate but Open, CutOff and Stalled, which the search loop records.
  void record(const Subset& subset, Fate fate, std::span<const Interval> descent = {}) {
    if (partition) partition->record(subset, fate, descent, list_vertices);
  }

  std::uint64_t subsets = 0;  // generated
  std::uint64_t points = 0;   // evaluated
  ShapesSeen shapes;
  NearMiss near_miss;             // while there is no incumbent
  bool has_sought_point = false;  // by the barrier method, under nonlinear constraints
  // The search loop empties these two after every step.
  std::vector<Subset> kept;
  std::vector<Subset> stalled;
  std::optional<Partition> partition;
  Partition::ListVertices list_vertices;
  std::optional<DebugSolution> debug_solution;

 private:
  // Whether the box has finite sides, and those of integer variables are integers.
  [[nodiscard]] bool fitsVariables(const Box& box) const;

  const Model& model_;
  const FeasibleSet* set_ = nullptr;
  Gap gap_;
  bool merges_sums_;
  std::optional<Evaluator> evaluator_;
  Incumbent incumbent_;
  double upper_bound_ = gap_.cutoff.ceiling;
  double closing_bound_ = gap_.closingBound(upper_bound_);
  double global_bound_ = -kInfinity;
  int parts_ = 0;
};

}  // namespace polybb
