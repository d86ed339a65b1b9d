#pragma once

#include <memory>

#include "solvers/local/point_evaluator.hpp"
#include "structure/analysis.hpp"

namespace polybb {

// A local solver over a box, the rows and any nonlinear constraints. It proves nothing: its results are only candidates
// for the incumbent.
class Descent {
 public:
  // What is known of the start. A feasible one satisfies the rows up to rounding.
  enum class Start : std::uint8_t { Anywhere, Feasible, AtMinimizer };
  struct Goal {
    Start start = Start::Anywhere;
    double target = kInfinity;  // it may give up where it cannot get below this
    double tolerance = 0;       // it stops when less is left to gain
    double accuracy = 0;        // or, for a barrier under nonlinear constraints, less than this share of the value
  };

  virtual ~Descent() = default;

  // Moves `x` toward a local minimizer, and returns its value; not a number if it ends undefined or infeasible.
  virtual double descend(std::vector<double>& x, const Goal& goal) = 0;
  // Moves `x` to a point near it that nearly satisfies the rows. Returns false if it finds none.
  virtual bool project(std::vector<double>& /*x*/) { return false; }
  // Of the rows, where the last descent ended; empty if the solver has none.
  [[nodiscard]] virtual std::span<const double> multipliers() const { return {}; }
  // Likewise of the nonlinear constraints, but for those that are slack.
  [[nodiscard]] virtual std::vector<Price> prices() const = 0;
  // Points tried so far.
  [[nodiscard]] virtual std::uint64_t points() const = 0;
  // Evaluations so far, where one with derivatives counts as several.
  [[nodiscard]] virtual std::uint64_t work() const = 0;
};

// Null for DescentKind::None. All but the box must outlive the result.
std::unique_ptr<Descent> makeDescent(DescentKind kind, PointEvaluator& evaluator, const Rows& rows, const Box& box,
                                     Watchdog& watchdog);

}  // namespace polybb
