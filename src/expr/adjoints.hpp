#pragma once

#include <algorithm>

#include "expr/binary.hpp"
#include "expr/tape.hpp"

namespace polybb {

// The reverse sweep of interval differentiation.
class Adjoints {
 public:
  // `values` encloses the slots. describe(slot, step) gives the Regularity and the slope of a step with one operand.
  //
  // A step at the edge of its domain is continuous, so the variables that it does not depend on keep their
  // derivatives. Near a pole those may change arbitrarily fast, so nothing is claimed.
  template <class Describe>
  void sweep(const Tape& tape, std::span<const Interval> values, std::span<Interval> gradient, Describe describe) {
    std::fill_n(gradient.begin(), tape.variable_count, wholeLine());
    adjoints_.assign(values.size(), Interval(0.0));
    at_edge_.assign(values.size(), 0);
    adjoints_.back() = 1.0;
    for (std::size_t slot = values.size(); slot-- > tape.variable_count;) {
      const Tape::Step& step = tape.steps[slot];
      const Interval adjoint = adjoints_[slot];
      if (at_edge_[slot] != 0) tape.forEachOperand(step, [&](std::uint32_t operand) { at_edge_[operand] = 1; });
      if (step.op == Op::Sum) {
        for (const Tape::Term& term : tape.termsOf(step)) adjoints_[term.slot] += term.coefficient * adjoint;
      } else if (isBinary(step.op)) {
        if (binary::hasPole(step.op, values[step.a], values[step.b])) return;
        const auto [by_a, by_b] = binary::slopes(step.op, values[step.a], values[step.b], values[slot]);
        adjoints_[step.a] += adjoint * by_a;
        adjoints_[step.b] += adjoint * by_b;
      } else {
        const auto [regularity, slope] = describe(slot, step);
        if (regularity == Regularity::Pole) return;
        if (regularity == Regularity::Edge) {
          at_edge_[step.a] = 1;
        } else {
          adjoints_[step.a] += adjoint * slope;
        }
      }
    }
    for (std::size_t i = 0; i < tape.variable_count; ++i) {
      if (at_edge_[i] == 0) gradient[i] = adjoints_[i];
    }
  }

 private:
  std::vector<Interval> adjoints_;
  std::vector<std::uint8_t> at_edge_;
};

}  // namespace polybb
