#pragma once

#include <optional>

#include "expr/tape.hpp"

namespace polybb {

// A univariate term: a part of the objective that depends on one quantity alone, and is bounded as a unit.
class Curve {
 public:
  // `tape` has one variable.
  explicit Curve(Tape tape) {
    if (tape.steps.size() == 2 && isUnary(tape.steps[1].op)) elementary_ = tape.functions[0];
    if (!elementary_ || !neverInflects(*elementary_)) tape_ = std::move(tape);
  }

  // Whether the function is convex or concave on all of its domain.
  static bool neverInflects(const Unary& function) {
    const Curvature shape = function.entry().shape;
    return shape == Curvature::Monotone || shape == Curvature::KinkAtZero || function.isSquare();
  }

  // Set if the curve is one function of the table.
  [[nodiscard]] const std::optional<Unary>& elementary() const { return elementary_; }
  [[nodiscard]] bool is(Op op) const { return elementary_ && elementary_->op == op; }
  [[nodiscard]] bool isSquare() const { return elementary_ && elementary_->isSquare(); }
  [[nodiscard]] bool jumps() const { return elementary_ && polybb::jumps(elementary_->op); }
  [[nodiscard]] bool constrains() const { return elementary_ && polybb::constrains(elementary_->op); }
  [[nodiscard]] bool takesNoNegatives() const {
    return elementary_ && elementary_->entry().domain.extent == Function::Domain::Extent::NoNegatives;
  }

  // Only a curve that may inflect has a tape, for its piecewise enclosure.
  [[nodiscard]] bool mayInflect() const { return !tape_.steps.empty(); }
  [[nodiscard]] const Tape& tape() const { return tape_; }

 private:
  std::optional<Unary> elementary_;
  Tape tape_;
};

}  // namespace polybb
