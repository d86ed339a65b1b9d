#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include "geometry/feasible_set.hpp"
#include "model/model.hpp"

namespace polybb {

// Which points of a subset a rule promises to keep.
enum class Keeps : std::uint8_t {
  PointsBelowIncumbent,  // all whose value is at most the incumbent's
  Minimizers,            // the global ones
  LeastMinimizer,        // the lexicographically least global one
};

// Its message names the rule.
class DebugSolutionLost : public std::logic_error {
  using std::logic_error::logic_error;
};

// A known global minimizer that watches the search, like SCIP's debug solution. A method that has a subset which
// certainly holds the point tells it what each rule did to that subset. Needs RoundUpward.
class DebugSolution {
 public:
  // `point` has a coordinate for each of the model's variables. Throws InputError unless it is feasible and has a
  // value, and DebugSolutionLost if it is feasible and `set` lacks it.
  DebugSolution(const Model& model, const FeasibleSet& set, const ExactPoint& point, Watchdog& watchdog);
  // For a part of a model, whose minimizer the caller vouches for.
  DebugSolution(ExactPoint point, const Interval& value);

  // With the weights, if the set has any.
  [[nodiscard]] const ExactPoint& point() const { return point_; }
  // The tightest box around it.
  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] const Interval& value() const { return value_; }
  // Exact.
  [[nodiscard]] bool liesIn(const Box& box) const;

  // Throws DebugSolutionLost if the bound of a subset that holds the point is above its value.
  void checkBound(std::string_view rule, double lower) const;
  // The rule has cut the point off while the incumbent had the value `upper`. Throws DebugSolutionLost if that is
  // wrong for any such point. If it is wrong only for a minimizer, conclude() decides.
  void reportLoss(std::string_view rule, Keeps keeps, double upper);
  // The first rule that took the point for no minimizer, if any.
  [[nodiscard]] const std::string& suspect() const { return suspect_; }
  // At the end of the search. Returns a note for the report, or throws DebugSolutionLost.
  [[nodiscard]] std::string conclude(double upper) const;

 private:
  ExactPoint point_;
  Box box_;
  Interval value_;
  std::string suspect_;
};

}  // namespace polybb
