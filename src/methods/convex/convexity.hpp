#pragma once

#include "methods/convex/lifted_model.hpp"

namespace polybb {

// A lifted model whose objective is proved convex on the feasible points of its box, up to a slightly negative
// curvature that bounds pay for. Its domain is convex too.
class ConvexModel {
 public:
  // Nothing if that cannot be proved. Needs RoundUpward.
  static std::optional<ConvexModel> prove(LiftedModel model, Watchdog& watchdog);

  [[nodiscard]] const LiftedModel& lifted() const { return lifted_; }
  // hessian - diag(these) is positive semidefinite.
  [[nodiscard]] double leastCurvature(std::size_t variable) const { return least_curvatures_[variable]; }
  // False for the variables of a relative entropy, whose terms are convex only together, and only where their form's
  // definition holds.
  [[nodiscard]] bool isConvexAlone(std::size_t variable) const { return !is_in_entropy_[variable]; }

 private:
  explicit ConvexModel(LiftedModel model) : lifted_(std::move(model)), is_in_entropy_(lifted_.variableCount()) {}

  bool proveTerms(Watchdog& watchdog);
  bool coverByEntropies(const LiftedModel::Term& total, std::vector<Rational>& spare);

  LiftedModel lifted_;
  std::vector<double> least_curvatures_;
  std::vector<bool> is_in_entropy_;
};

}  // namespace polybb
