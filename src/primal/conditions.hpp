#pragma once

#include "geometry/feasible_set.hpp"
#include "model/model.hpp"

namespace polybb {

// The nonlinear constraints as they were written, and the sides of the rows, with enclosures of their values and
// sparse slopes. A point within the bounds that meets them all is feasible. Needs RoundUpward.
class Conditions {
 public:
  // slack >= 0, or slack = 0.
  struct Condition {
    NodeId slack;
    bool is_equation;
    std::size_t source;  // the number of its constraint; the set's rows follow those
  };

  // The watchdog must outlive it.
  Conditions(const Model& model, const FeasibleSet& set, Watchdog& watchdog);

  [[nodiscard]] const Graph& graph() const { return formula_.graph; }
  [[nodiscard]] std::size_t size() const { return all_.size(); }
  [[nodiscard]] const Condition& operator[](std::size_t k) const { return all_[k]; }

  // Returns whether all are defined on the whole box. The other variables than those that `move` are parameters.
  bool enclose(const Box& box, const std::vector<bool>& move);
  // These three are on that box, after a success.
  [[nodiscard]] const Interval& value(std::size_t k) const { return values_[cones_[k].front()]; }
  // As a polynomial in the variables that move; any other function counts as a square. Only a hint, up to a limit.
  [[nodiscard]] std::uint8_t degree(std::size_t k) const { return degrees_[cones_[k].front()]; }
  // By the variables that move. Nothing unless they are bounded, on the box and right beside it.
  std::optional<std::vector<Tape::Term>> slopes(std::size_t k);

 private:
  void addSides(const LinearConstraint& row, std::size_t source);
  [[nodiscard]] std::uint8_t degreeOf(const Tape::Step& step) const;
  bool passDown(std::uint32_t slot, const Interval& adjoint);

  Watchdog& watchdog_;
  Formula formula_;
  std::vector<Condition> all_;
  Tape tape_;
  std::vector<std::vector<std::uint32_t>> cones_;  // the slots that each needs, in descending order
  Box values_;
  std::vector<std::uint8_t> degrees_;  // zero only for a slot that does not move
  Box adjoints_;
};

}  // namespace polybb
