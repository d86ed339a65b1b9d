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
    const std::size_t variables = tape.variable_count;
    gradient = gradient.first(variables);
    adjoints_.assign(values.size(), Packed());
    at_edge_.clear();
    // Local pointers, which the stores below cannot be suspected of changing.
    Packed* const adjoints = adjoints_.data();
    const Tape::Step* const steps = tape.steps.data();
    const Tape::Term* const terms = tape.terms.data();
    adjoints[values.size() - 1] = Packed(Interval(1.0));
    for (std::size_t slot = values.size(); slot-- > variables;) {
      const Tape::Step step = steps[slot];
      const Packed adjoint = adjoints[slot];
      if (step.op == Op::Sum) {
        for (const Tape::Term* term = terms + step.a + 1; term != terms + step.b; ++term) {
          adjoints[term->slot] += term->times(adjoint);
        }
      } else if (!isBinary(step.op)) {
        const auto [regularity, slope] = describe(slot, step);
        if (regularity == Regularity::Lipschitz) {
          adjoints[step.a] += slope * adjoint;
        } else if (regularity == Regularity::Edge) {
          at_edge_.resize(values.size());
          at_edge_[step.a] = true;
        } else {
          return claimNothing(gradient);
        }
      } else {
        if (step.op != Op::Product && binary::hasPole(step.op, values[step.a], values[step.b]))
          return claimNothing(gradient);
        const auto [by_a, by_b] = binary::slopes(step.op, values[step.a], values[step.b], values[slot]);
        adjoints[step.a] += by_a * adjoint;
        adjoints[step.b] += by_b * adjoint;
      }
    }
    for (std::size_t i = 0; i < variables; ++i) gradient[i] = adjoints[i].interval();
    for (std::size_t slot = at_edge_.size(); slot-- > 0;) {
      if (!at_edge_[slot]) continue;
      if (slot < variables) gradient[slot] = wholeLine();
      tape.forEachOperand(steps[slot], [&](std::uint32_t operand) { at_edge_[operand] = true; });
    }
  }

 private:
  static void claimNothing(std::span<Interval> gradient) { std::ranges::fill(gradient, wholeLine()); }

  std::vector<Packed> adjoints_;
  std::vector<bool> at_edge_;  // empty while no step is
};

}  // namespace polybb
