#pragma once

#include <string>

#include "geometry/feasible_set.hpp"

namespace polybb {

enum class BoxClass : std::uint8_t { Feasible, Undetermined, Infeasible };

// What ibblc knows about the linear constraints on a box: the signs of their interval slacks. Needs RoundUpward.
class BoxConstraints {
 public:
  // `set` must outlive this.
  BoxConstraints(const Domain& domain, const FeasibleSet& set, Watchdog& watchdog);

  // Holds the feasible set: the variables' bounds, within the interval hull of any listed vertices.
  [[nodiscard]] const Box& outerBox() const { return outer_box_; }
  [[nodiscard]] std::size_t inequalityCount() const { return rows_.size(); }

  // For a box within outerBox().
  [[nodiscard]] BoxClass classify(const Box& box) const;

  // The part of the box that holds its global minimizers, given the gradient on it; nothing if it has none.
  // `direction` receives the signs of the descent directions that were used.
  [[nodiscard]] std::optional<Box> reduce(const Box& box, const Box& gradient, Box& direction) const;

  // The box's midpoint, moved onto the exact bounds of the variables, if it is then exactly feasible.
  [[nodiscard]] std::optional<ExactPoint> feasibleMidpoint(const Box& box) const;

  // The class of a point and its least slack, as in section 5.1 of the paper: "F0", "Fe-3", "Ue-16".
  [[nodiscard]] std::string label(const Box& point) const;

 private:
  // a.x <= b, where the true b lies within `bound`.
  struct Inequality {
    std::vector<std::pair<std::uint32_t, Interval>> terms;
    Interval bound;

    [[nodiscard]] Interval slack(const Box& box) const;
  };

  const FeasibleSet& set_;
  Box outer_box_;
  std::vector<Inequality> rows_;
  // For each variable, where its true bounds lie; an infinity if it has none.
  Box floors_;
  Box ceilings_;
};

}  // namespace polybb
