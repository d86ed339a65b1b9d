#pragma once

#include <deque>

#include "methods/tails/tail_tape.hpp"
#include "presolve/passes.hpp"
#include "presolve/tails/restatement.hpp"
#include "search/search_method.hpp"

namespace polybb {

inline bool hasFiniteSides(const Box& box) {
  return std::ranges::all_of(box, [](const Interval& side) { return isBounded(side); });
}

// The feasible points in a box that may be unbounded. None of them is below `lower`, unless it is above the incumbent.
struct Tail {
  Box box;
  double lower = -kInfinity;
};

// Narrows tails and raises their bounds. It removes only points that are infeasible, undefined or above the incumbent,
// so a sequence whose values fall toward the infimum stays, even if it runs to infinity. Needs RoundUpward.
class TailRules {
 public:
  explicit TailRules(const MethodInputs& inputs);

  // Both return false if no point is left. The first only propagates through the objective as it is written. The
  // second goes on until the box is bounded, the bound reaches `enough`, or nothing helps.
  bool propagate(Tail& tail, Frontier& frontier);
  bool tighten(Tail& tail, double enough, Frontier& frontier);

  // In steps of a tape.
  [[nodiscard]] std::uint64_t work() const;
  [[nodiscard]] const std::vector<RuleStatistics>& counts() const { return counts_; }
  [[nodiscard]] const Passes& passes() const { return passes_; }

 private:
  enum Rule : std::uint8_t { Propagation, Shaving, LinearPrograms };
  // The objective as it is written, or one restatement.
  struct View {
    TailTape tape;
    Box box;  // of all its variables
  };

  View* view(std::size_t number);
  void enter(View& view, const Tail& tail, const Frontier& frontier);
  bool apply(Rule rule, View& view, Tail& tail, Frontier& frontier);
  bool exhaust(View& view, Tail& tail, double enough, Frontier& frontier);

  MethodInputs inputs_;
  std::deque<View> views_;  // made when first needed
  Passes passes_;
  std::size_t restatings_tried_ = 0;
  std::vector<RuleStatistics> counts_{{"propagation in a tail"}, {"shaving a tail"}, {"linear programs in a tail"}};
};

}  // namespace polybb
