#pragma once

#include <span>

#include "expr/adjoints.hpp"
#include "expr/tape.hpp"

namespace polybb {

// Interval values and gradients of a tape, by reverse differentiation. Needs RoundUpward.
class Evaluator {
 public:
  explicit Evaluator(Tape tape);

  // Encloses the values at the points of `box` where the function is defined. Empty if there is none.
  Interval value(std::span<const Interval> box);

  // Whether the function is proved to be defined on all of the box last given to value().
  // With `but_for_constraints`, their guards do not count.
  [[nodiscard]] bool isDefined(bool but_for_constraints = false) const;

  // The gradient on the box last given to value(), which must have been nonempty.
  // Let d be a direction that is zero wherever the gradient is unbounded. Near every point of the box, even just
  // outside it, a move along d then keeps the function defined, and changes it at a rate within gradient * d.
  // So a kink gives the hull of its slopes, and a variable that may lead out of the domain gets the whole line.
  void gradient(std::span<Interval> gradient);

  [[nodiscard]] const Tape& tape() const { return tape_; }

 private:
  Tape tape_;
  std::vector<Interval> values_;
  Adjoints adjoints_;
};

}  // namespace polybb
