#pragma once

#include <span>
#include <vector>

#include "expr/graph.hpp"
#include "expr/unary.hpp"

namespace polybb {

// An expression compiled to a flat list of steps. Step i fills slot i; the first slots hold the variables.
struct Tape {
  // Sum: its constant is terms[a], and its terms follow up to terms[b], exclusive.
  // Unary: `a` is the operand, and functions[b] the function. Binary: `a` and `b` are the operands.
  struct Step {
    Op op;
    std::uint32_t a = 0;
    std::uint32_t b = 0;
  };
  struct Term {
    Interval coefficient;
    std::uint32_t slot = 0;
  };

  std::size_t variable_count = 0;
  std::vector<Step> steps;  // the last one gives the result
  std::vector<Term> terms;
  std::vector<Unary> functions;

  [[nodiscard]] const Interval& constantOf(const Step& sum) const { return terms[sum.a].coefficient; }
  [[nodiscard]] std::span<const Term> termsOf(const Step& sum) const {
    return {terms.data() + sum.a + 1, terms.data() + sum.b};
  }
};

// Needs RoundUpward. The tape has no Constant, Pi or Power steps.
Tape compile(const Formula& formula, std::size_t variable_count);

}  // namespace polybb
