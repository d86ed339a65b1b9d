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

  // Divides the nonlinear parameters of a fit, and solves for the linear ones. Several nonlinear ones get their turn
  // only as a `last_resort`.
  bool tightenFit(Tail& tail, bool last_resort, Frontier& frontier);

  // In steps of a tape.
  [[nodiscard]] std::uint64_t work() const;
  [[nodiscard]] const std::vector<RuleStatistics>& counts() const { return counts_; }
  [[nodiscard]] const Passes& passes() const { return passes_; }

 private:
  enum Rule : std::uint8_t { Propagation, Shaving, LinearPrograms, Logarithms, Monomials, Fit };
  // The objective as it is written, or one restatement.
  struct View {
    TailTape tape;
    Box box;  // of all its variables
  };

  View* view(std::size_t number);
  void enter(View& view, const Tail& tail, const Frontier& frontier);
  // Counts a rule, which returns false if no point is left, and shows it to the debug solution.
  bool watch(Rule rule, Tail& tail, Frontier& frontier, const std::function<bool(Tail&)>& narrow,
             const TailTape* tape = nullptr);
  bool lift(Tail& tail, double enough, Frontier& frontier);
  bool apply(Rule rule, View& view, Tail& tail, Frontier& frontier);
  bool exhaust(View& view, Tail& tail, double enough, Frontier& frontier);

  MethodInputs inputs_;
  std::deque<View> views_;  // made when first needed
  // The formula of the first view, and the slots of its nodes.
  Formula written_;
  std::vector<std::optional<std::uint32_t>> slots_;
  std::uint64_t lifted_tails_ = 0;
  std::array<std::uint64_t, 2> lifting_work_left_{};
  std::optional<double> incumbent_of_fit_;  // when the fit was last tried
  Passes passes_;
  std::size_t restatings_tried_ = 0;
  std::vector<RuleStatistics> counts_{{"propagation in a tail"}, {"shaving a tail"},      {"linear programs in a tail"},
                                      {"logarithms in a tail"},  {"monomials in a tail"}, {"a fit in a tail"}};
};

}  // namespace polybb
