#pragma once

#include <span>

#include "proof/quadratic_model.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Chooses the alphas of alpha-BB (Adjiman, Dallwig, Floudas and Neumaier, 1998): it makes a model convex on the face
// that the equations span, and lowers it as little as it can. It proves nothing. QuadraticModel takes only terms that
// are never positive on the region, and shares of the optional ones, so any choice leaves a valid model.
class AlphaBb {
 public:
  explicit AlphaBb(Watchdog& watchdog) : watchdog_(watchdog) {}

  // Optional terms with a share already are in the model.
  void convexify(QuadraticModel& model, std::span<OptionalTerm> optional_terms, const Constraints& constraints);

  // The curvature added for each column.
  [[nodiscard]] const dense::Vector& added() const { return added_; }

 private:
  // Fills added_ by Gershgorin's circles. Returns whether that is the best choice.
  bool addEnoughForCircles(const QuadraticModel& model, bool has_equations);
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
