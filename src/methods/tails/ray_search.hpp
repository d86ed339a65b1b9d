#pragma once

#include <set>

#include "methods/tails/ray.hpp"
#include "presolve/tails/affine.hpp"
#include "search/search_method.hpp"

namespace polybb {

// Guesses rays, and has them proved. Needs RoundUpward.
class RaySearch {
 public:
  explicit RaySearch(const MethodInputs& inputs) : inputs_(inputs) {}

  // Both return a proved ray or nothing. The first follows a descent's move, and the second tries each axis.
  std::optional<Ray> along(std::span<const double> from, std::span<const double> to);
  std::optional<Ray> alongAxes(std::span<const double> point);

 private:
  const std::vector<Affine>& forms();
  std::size_t costOfDirection();
  std::optional<ExactPoint> exactDirection(const ExactPoint& guess, double level);
  std::optional<Ray> tryDirection(const ExactPoint& guess, double level, std::span<const double> point);

  MethodInputs inputs_;
  // Those inside the objective's nonlinear terms, where a slight change may outgrow any fall.
  std::optional<std::vector<Affine>> forms_;
  std::set<ExactPoint> tried_from_origin_;
  std::size_t cost_of_guesses_ = 0;
};

}  // namespace polybb
