#pragma once

#include <span>

#include "qp/active_set.hpp"
#include "qp/quadratic_model.hpp"

namespace polybb {

// Makes a model convex on the face that the equations span, and lowers it as little as it can. It adds only terms
// that are never positive on the region, and shares of the optional terms, so any outcome is a valid model.
class Convexifier {
 public:
  explicit Convexifier(Watchdog& watchdog) : watchdog_(watchdog) {}

  // Optional terms with a share already are in the model.
  void convexify(QuadraticModel& model, std::span<OptionalTerm> optional_terms, const Constraints& constraints);

  // The curvature added for each column.
  [[nodiscard]] const dense::Vector& added() const { return added_; }

 private:
  // Fills added_ by Gershgorin's circles. Returns whether that is the best choice.
  bool addEnoughForCircles(const QuadraticModel& model, bool has_equations);
  void penalizeEquations(QuadraticModel& model, const Constraints& constraints) const;
  bool isConvexWithAllTerms(const QuadraticModel& model);
  void minimizeLoss(const QuadraticModel& model);
  // Adds to the matrix the multiple of `direction`'s square that the barrier likes best, within [least, most].
  double moveAlong(double length_squared, double target, double least, double most);

  Watchdog& watchdog_;
  std::size_t size_ = 0;
  double scale_ = 0;
  std::vector<OptionalTerm*> open_terms_;
  dense::Vector added_;
  std::vector<std::uint8_t> is_coupled_;
  dense::Vector floors_;
  dense::Vector image_;
  dense::Matrix work_;
  dense::Matrix factor_;
  dense::Matrix inverse_;
};

}  // namespace polybb
