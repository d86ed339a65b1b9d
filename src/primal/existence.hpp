#pragma once

#include "expr/evaluator.hpp"
#include "geometry/feasible_set.hpp"
#include "model/model.hpp"

namespace polybb {

// Proves that the nonlinear equations of a model have a solution in the feasible set, near a given point.
// Needs RoundUpward.
class Existence {
 public:
  // The set must outlive it.
  Existence(const Model& model, const FeasibleSet& set, Watchdog& watchdog);

  // A tiny box that holds a point of the set at which all equations hold. `point` is in the set; any such will do, but
  // the proof fails unless it nearly solves them.
  std::optional<Box> near(const ExactPoint& point);

 private:
  struct Equation {
    Formula formula;
    Evaluator evaluator;
    std::vector<std::uint32_t> variables;
  };
  // Encloses an exact vector, whose zeros are exact.
  using Direction = Box;

  // They span the moves that change no equation among the rows, and no bound or row that the point is nearly on.
  // `is_held` gets those rows.
  std::vector<Direction> findDirections(const ExactPoint& point, std::vector<bool>& is_held) const;
  // Of one equation along the directions; nothing unless it is defined and has bounded slopes on all of `box`.
  std::optional<Box> slopesOf(Equation& equation, const Box& box, std::span<const Direction> directions) const;
  std::optional<Box> solveAlong(const Box& start, std::span<Equation* const> equations,
                                std::span<const Direction> directions, const std::vector<std::vector<double>>& inverse);
  [[nodiscard]] bool staysInSet(const Box& box, const std::vector<bool>& moves, const std::vector<bool>& is_held) const;

  const FeasibleSet& set_;
  Watchdog& watchdog_;
  std::vector<Equation> equations_;
};

}  // namespace polybb
