#pragma once

#include <span>

#include "geometry/domain.hpp"
#include "geometry/hull.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// A domain as bounds and rows, proved to be empty, bounded or unbounded in exact arithmetic. Needs RoundUpward.
class FeasibleSet {
 public:
  // A hull with more than `facet_limit` facets is written with one extra variable for the weight of each point.
  FeasibleSet(const Domain& domain, Watchdog& watchdog, std::size_t facet_limit = kAnyNumberOfFacets);

  // The same in two steps, for a method that may do without the second, which can take long. Until analyse(), the set
  // may be empty although isEmpty() is false, or unbounded although isUnbounded() is, and box() may have an empty side.
  static FeasibleSet unanalysed(const Domain& domain, Watchdog& watchdog, std::size_t facet_limit);
  void analyse(const Domain& domain, Watchdog& watchdog);

  // The analysed part of this set in a bounded box. `domain` is the one that the set was made from. With
  // `for_search`, the rows of integers are tightened anew.
  [[nodiscard]] FeasibleSet within(const Box& box, const Domain& domain, Watchdog& watchdog,
                                   bool for_search = false) const;

  [[nodiscard]] bool isEmpty() const { return empty_; }
  [[nodiscard]] bool isUnbounded() const { return open_side_.has_value(); }
  // Throws InputError, naming a variable, if the set is unbounded.
  void requireBounded(const Domain& domain) const;
  // Then the analysis is not complete. Only analyse() leaves a set so; the others throw as requireDoubles() does.
  [[nodiscard]] bool exceedsDoubles() const { return too_wide_.has_value(); }
  // Throws InputError, naming a variable, if it does.
  void requireDoubles(const Domain& domain) const;
  // How often it has restated a part of the domain.
  struct Rewritings {
    std::size_t rows_to_bounds = 0;
    std::size_t parallel_rows = 0;
    std::size_t hulls_to_facets = 0;
    std::size_t hulls_to_weights = 0;
    std::size_t rounded_ranges = 0;
    std::size_t tightened_coefficients = 0;
    std::size_t probed_bounds = 0;
  };
  [[nodiscard]] const Rewritings& rewritings() const { return rewritings_; }
  // False if some side has a margin.
  [[nodiscard]] bool isExact() const { return exact_; }
  // For the report: why the set is empty, or which variables got the default bound.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

  // The rest is for a set that is not empty.

  // The domain's variables come first, then any weights.
  [[nodiscard]] std::size_t variableCount() const { return bounds_.size(); }
  // The bounds and the box of such a variable have whole ends. The set stands for the points that meet the bounds and
  // rows, whole or not; of those, just the whole ones are points of the domain.
  [[nodiscard]] bool isInteger(std::size_t i) const { return i < is_integer_.size() && is_integer_[i]; }
  [[nodiscard]] bool hasIntegers() const { return !is_integer_.empty(); }
  // Rounds the sides of integers inward. Returns false if one becomes empty.
  bool roundInward(Box& box) const;
  [[nodiscard]] const std::vector<Range>& bounds() const { return bounds_; }
  // Each has two or more terms with coprime integer coefficients, the first one positive. Without integers no two are
  // parallel, but rows may be redundant, and inequalities may hide equations.
  [[nodiscard]] const std::vector<LinearConstraint>& rows() const { return rows_; }
  // Holds the set, and is bounded if that is. It need not be the smallest such box.
  [[nodiscard]] const Box& box() const { return box_; }

  // Exact, and with the margins taken off.
  [[nodiscard]] bool contains(const ExactPoint& point) const;
  // A point that contains() accepts, near the finite `guess` if that is nearly feasible.
  // Nothing only if the margins leave no room.
  [[nodiscard]] std::optional<ExactPoint> pointNear(std::span<const double> guess, Watchdog& watchdog) const;

 private:
  class Builder;

  FeasibleSet() = default;
  // Whether sparse algebra is likely to beat the dense simplex method.
  [[nodiscard]] bool isLarge() const;

  std::vector<Range> bounds_;
  std::vector<LinearConstraint> rows_;
  std::vector<Rational> row_factors_;  // from each row as it was written
  Box box_;
  std::vector<bool> is_integer_;  // empty if none is
  std::vector<std::string> notes_;
  // A variable, and the sign of a side on which nothing bounds it.
  std::optional<std::pair<std::size_t, int>> open_side_;
  std::optional<std::size_t> too_wide_;
  Rewritings rewritings_;
  bool empty_ = false;
  bool exact_ = true;
};

}  // namespace polybb
