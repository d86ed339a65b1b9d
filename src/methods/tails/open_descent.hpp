#pragma once

#include "primal/local_search.hpp"
#include "search/search_method.hpp"
#include "solvers/local/point_evaluator.hpp"
#include "structure/analysis.hpp"

namespace polybb {

// Descents on an unbounded set, from seeded starts at all scales. Each stays within a box, which moves and grows for as
// long as it is in the way. It proves nothing. Needs RoundUpward.
class OpenDescent {
 public:
  explicit OpenDescent(const MethodInputs& inputs);

  // Hears of the moves that a box has stopped, but for the first, and returns whether to give up the descent.
  using OnEscape = std::function<bool(std::span<const double> from, std::span<const double> to)>;
  // Offers the result to the frontier. The seed 0 starts at origin(), and the odd ones in the box.
  void run(std::uint64_t seed, const Box& promising, Frontier& frontier, const OnEscape& on_escape);
  // The same from a given point, which is offered too if `offers_start`.
  void runFrom(std::vector<double> x, bool offers_start, Frontier& frontier, const OnEscape& on_escape);

  // A nearly feasible point near zero.
  [[nodiscard]] const std::vector<double>& origin() const { return origin_; }
  // In steps of a tape.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  struct Leg {
    double value;
    bool has_used_all_steps;
  };

  [[nodiscard]] std::vector<double> startOf(std::uint64_t seed, const Incumbent& best) const;
  [[nodiscard]] Box boxAround(std::span<const double> x, double trust, bool holds_origin) const;
  void offer(std::span<const double> x, Frontier& frontier) const;
  void descendUnderConstraints(std::span<const double> start, Frontier& frontier);
  Leg descendIn(const Box& box, std::vector<double>& x, Frontier& frontier);

  MethodInputs inputs_;
  Box reach_;  // the part of the set's box that descents may visit
  Decomposition objective_;
  DescentKind kind_;
  Rows rows_;
  PointEvaluator evaluator_;
  std::optional<LocalSearch> search_;  // for a large model with nonlinear constraints
  std::vector<double> origin_;
  std::uint64_t work_ = 0;
};

}  // namespace polybb
