#include "expr/evaluator.hpp"

#include <algorithm>

#include "expr/binary.hpp"

namespace polybb {

Evaluator::Evaluator(Tape tape) : tape_(std::move(tape)), values_(tape_.steps.size()) {}

Interval Evaluator::value(std::span<const Interval> box) {
  std::copy_n(box.begin(), tape_.variable_count, values_.begin());
  return values_.back() = tape_.fill(values_);
}

bool Evaluator::isDefined(bool but_for_constraints) const {
  return !isEmpty(values_.back()) && std::ranges::all_of(tape_.steps, [&](const Tape::Step& step) {
    if (but_for_constraints && constrains(step.op)) return true;
    if (isBinary(step.op)) return binary::isDefinedOn(step.op, values_[step.a], values_[step.b]);
    return !isUnary(step.op) || tape_.functions[step.b].isDefinedOn(values_[step.a]);
  });
}

void Evaluator::gradient(std::span<Interval> gradient) {
  adjoints_.sweep(tape_, values_, gradient, [&](std::size_t slot, const Tape::Step& step) {
    const Unary& function = tape_.functions[step.b];
    if (function.isSquare()) {
      return std::pair(Regularity::Lipschitz, values_[step.a] + values_[step.a]);
    }
    const Regularity regularity = function.regularityOn(values_[step.a]);
    return std::pair(regularity,
                     regularity == Regularity::Lipschitz ? function.slope(values_[step.a], values_[slot]) : Interval());
  });
}

}  // namespace polybb
