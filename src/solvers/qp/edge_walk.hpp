#pragma once

#include "proof/safe_bound.hpp"
#include "solvers/qp/active_set.hpp"

namespace polybb {

// The primal simplex method, for many linear programs that differ only in the column that they minimize. Each goes on
// from the last one's vertex, in a few steps. It works in plain doubles and proves nothing.
class EdgeWalk {
 public:
  explicit EdgeWalk(Watchdog& watchdog) : watchdog_(watchdog) {}

  // Starts at the solver's minimizer. Rows that hold there may have been added since, and must now stay as they are.
  void start(const ActiveSetSolver& solver, const Constraints& constraints);
  // Walks toward the least sign * column, and guesses the multipliers of the rows there.
  void minimize(const Constraints& constraints, std::size_t column, double sign, DualGuess& guess);

  [[nodiscard]] const dense::Vector& point() const { return point_; }

 private:
  // What a direction of the basis leaves at unit speed: sign * constraint, from its lower end. Sign 0 means nothing.
  struct Held {
    std::uint32_t constraint = 0;
    double sign = 0;
  };
  struct Edge {
    std::size_t direction;
    double length;
  };

  // The one that falls most steeply, if any falls.
  std::optional<Edge> chooseEdge(const Constraints& constraints, std::size_t column, double sign);
  // Goes to the next vertex. Returns false if rounding hides it.
  bool follow(const Constraints& constraints, const Edge& edge);
  void exchange(std::size_t direction, const Held& entering);

  Watchdog& watchdog_;
  std::size_t size_ = 0;
  PackedRows rows_;
  dense::Matrix basis_;
  std::vector<Held> held_;
  dense::Vector point_;
  // For each constraint, columns first.
  std::vector<std::uint8_t> is_held_;
  dense::Vector values_;
  dense::Vector speeds_;
  std::vector<std::uint32_t> blocking_;
  dense::Vector components_;
};

}  // namespace polybb
