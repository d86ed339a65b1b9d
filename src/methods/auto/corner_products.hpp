#pragma once

#include <span>

#include "methods/auto/frame.hpp"
#include "qp/active_set.hpp"
#include "qp/quadratic_model.hpp"

namespace polybb {

// The product of two variables' distances from their bounds is never negative, so a model stays below the objective
// when multiples of such products are taken off it. Good multiples make a hard quadratic nearly convex. They are found
// once, from the semidefinite relaxation with McCormick's inequalities, and serve every box with its own bounds.
class CornerProducts {
 public:
  // For a model in `frame`, where all rows are equations. More sweeps give better multiples, which
  // replace the known ones. The outcome proves nothing.
  void find(const QuadraticModel& model, const Constraints& constraints, const Frame& frame, int sweeps,
            Watchdog& watchdog);

  [[nodiscard]] bool areKnown() const { return !products_.empty(); }
  void subtractFrom(QuadraticModel& model, const Frame& frame) const;
  // Adds to each variable what its products take off at `d`.
  void shareLoss(const Frame& frame, const dense::Vector& d, std::span<double> shares) const;

 private:
  // 1 + sign * d, for a variable; or, while searching, for a column.
  struct Distance {
    std::uint32_t index;
    double sign;
  };
  struct Product {
    Distance first;
    Distance second;
    double weight = 0;
  };
  class Ascent;

  // Calls visit(product, first column, second column, weight in the frame).
  template <class Visitor>
  void forEachFree(const Frame& frame, Visitor visit) const;

  std::vector<Product> products_;
};

}  // namespace polybb
