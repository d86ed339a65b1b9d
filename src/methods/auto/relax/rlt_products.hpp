#pragma once

#include "methods/auto/enclose/frame.hpp"
#include "qp/rlt_multipliers.hpp"

namespace polybb {

// Bound-factor products, as in the reformulation-linearization technique (RLT) of Sherali and Adams. The product of two
// variables' distances from their bounds is never negative, so a model stays below the objective when multiples of such
// products are taken off it. Good multiples make a hard quadratic nearly convex, and serve every box with its own
// bounds.
class RltProducts {
 public:
  RltProducts() = default;
  // From products of the columns of `frame`.
  RltProducts(std::span<const BoundProduct> products, const Frame& frame);

  [[nodiscard]] bool empty() const { return products_.empty(); }
  void subtractFrom(QuadraticModel& model, const Frame& frame) const;
  // Adds to each variable what its products take off at `d`.
  void shareLoss(const Frame& frame, const dense::Vector& d, std::span<double> shares) const;

 private:
  // Calls visit(product, first column, second column, weight in the frame).
  template <class Visitor>
  void forEachFree(const Frame& frame, Visitor visit) const;

  std::vector<BoundProduct> products_;  // of variables, with positive weights
};

}  // namespace polybb
