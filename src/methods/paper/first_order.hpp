#pragma once

#include <optional>
#include <span>

#include "geometry/polytope/scratch.hpp"
#include "numeric/packed.hpp"
#include "search/frontier.hpp"

// The bounding rule that the paper's three methods share. Needs RoundUpward.
namespace polybb {

// The most that the objective can rise along a direction within `direction`, where its gradient lies in `gradient`.
// Infinite if the direction may move a variable whose gradient is unbounded: that may lead out of the domain.
double steepestRise(std::span<const Interval> gradient, std::span<const Interval> direction);
// The same along `to` - `from`.
double steepestRise(std::span<const Interval> gradient, std::span<const Interval> from, std::span<const Interval> to);

// For each of the boxes that follow each other in `corners`, encloses gradient * (corner - centre). So its ends are
// the steepest rises from the centre to the corner and back.
Scratch<Packed> changesFromCentre(std::span<const Interval> gradient, std::span<const Interval> centre,
                                  std::span<const Interval> corners);

// Bounds the objective on one subset after another: first on the hull, then by the centred form.
class FirstOrderBounds {
 public:
  // The slope by any weights, which follow the model's variables, stays zero.
  explicit FirstOrderBounds(std::size_t variable_count) : gradient_(variable_count) {}

  // Sets subset.lower and subset.upper by the natural extension, keeping a higher subset.lower, and finds the gradient.
  // Returns the subset's fate if it holds no minimizer.
  std::optional<Fate> boundOnHull(Subset& subset, const Box& hull, Frontier& frontier);

  // After boundOnHull(). `centre` encloses a point of the hull, and the subset lies in the convex hull of the boxes
  // that follow each other in `corners`. Returns the value at the centre, which is empty where there is none.
  Interval boundFromCentre(Subset& subset, const Box& centre, std::span<const Interval> corners, Frontier& frontier);

  // After boundFromCentre(): whether only rounding keeps the subset's gap open, so that dividing it cannot help.
  [[nodiscard]] bool isDownToRounding(const Frontier& frontier) const {
    return variation_ <= 4 * noise_ && best_possible_lower_ < frontier.closingBound();
  }

  // On the hull.
  [[nodiscard]] const Box& gradient() const { return gradient_; }
  // For the watchdog.
  static std::size_t workOfOneBound(Frontier& frontier) { return 20 * frontier.evaluator().tape().steps.size(); }

 private:
  Box gradient_;
  double variation_ = kInfinity;    // of the objective on the subset, from its value at the centre
  double noise_ = 0;                // in that value
  double best_possible_lower_ = 0;  // of a subset that has shrunk to its centre
};

// The RangeUp test. Sound because the incumbent's value is at least the minimum.
inline bool isAboveIncumbent(const Subset& subset, const Frontier& frontier) {
  return subset.lower > frontier.upperBound();
}

// The variables in the order in which to try bisecting them: the first widest one first.
std::vector<std::size_t> widestFirst(const Box& box);

}  // namespace polybb
