#include "expr/evaluator.hpp"

#include <algorithm>

#include "expr/binary.hpp"

namespace polybb {

Evaluator::Evaluator(Tape tape)
    : tape_(std::move(tape)), values_(tape_.steps.size()), adjoints_(values_.size()), at_edge_(values_.size()) {}

Interval Evaluator::value(std::span<const Interval> box) {
  std::copy_n(box.begin(), tape_.variable_count, values_.begin());
  for (std::size_t slot = tape_.variable_count; slot < values_.size(); ++slot) {
    const Tape::Step& step = tape_.steps[slot];
    if (step.op == Op::Sum) {
      values_[slot] = tape_.sumOf(step, values_);
    } else if (step.op == Op::Product) {
      values_[slot] = values_[step.a] * values_[step.b];
    } else {
      values_[slot] = isBinary(step.op) ? binary::value(step.op, values_[step.a], values_[step.b])
                                        : tape_.functions[step.b].value(values_[step.a]);
      if (isEmpty(values_[slot])) return values_.back() = Interval::empty();
    }
  }
  return values_.back();
}

bool Evaluator::isDefined() const {
  return !isEmpty(values_.back()) && std::ranges::all_of(tape_.steps, [&](const Tape::Step& step) {
    if (isBinary(step.op)) return binary::isDefinedOn(step.op, values_[step.a], values_[step.b]);
    return !isUnary(step.op) || tape_.functions[step.b].isDefinedOn(values_[step.a]);
  });
}

// A step at the edge of its domain is continuous, so the variables that it does not depend on keep their
// derivatives. Near a pole those may change arbitrarily fast, so nothing is claimed.
void Evaluator::gradient(std::span<Interval> gradient) {
  gradient = gradient.first(tape_.variable_count);
  std::ranges::fill(adjoints_, Interval(0.0));
  std::ranges::fill(at_edge_, 0);
  adjoints_.back() = 1.0;
  for (std::size_t slot = values_.size(); slot-- > tape_.variable_count;) {
    const Tape::Step& step = tape_.steps[slot];
    const Interval adjoint = adjoints_[slot];
    if (at_edge_[slot] != 0) tape_.forEachOperand(step, [&](std::uint32_t operand) { at_edge_[operand] = 1; });
    if (step.op == Op::Sum) {
      for (const Tape::Term& term : tape_.termsOf(step)) adjoints_[term.slot] += term.coefficient * adjoint;
    } else if (step.op == Op::Product) {
      adjoints_[step.a] += adjoint * values_[step.b];
      adjoints_[step.b] += adjoint * values_[step.a];
    } else if (isBinary(step.op)) {
      if (binary::hasPole(step.op, values_[step.a], values_[step.b]))
        return (void)std::ranges::fill(gradient, wholeLine());
      const auto [by_a, by_b] = binary::slopes(step.op, values_[step.a], values_[step.b], values_[slot]);
      adjoints_[step.a] += adjoint * by_a;
      adjoints_[step.b] += adjoint * by_b;
    } else {
      const Unary& function = tape_.functions[step.b];
      const Regularity regularity = function.regularityOn(values_[step.a]);
      if (regularity == Regularity::Pole) return (void)std::ranges::fill(gradient, wholeLine());
      if (regularity == Regularity::Edge) {
        at_edge_[step.a] = 1;
      } else {
        adjoints_[step.a] += adjoint * function.slope(values_[step.a], values_[slot]);
      }
    }
  }
  for (std::size_t i = 0; i < gradient.size(); ++i) gradient[i] = at_edge_[i] != 0 ? wholeLine() : adjoints_[i];
}

}  // namespace polybb
