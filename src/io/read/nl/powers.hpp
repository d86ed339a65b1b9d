#pragma once

#include <vector>

#include "io/read/model_builder.hpp"

namespace polybb::nl {

// An expression, and the same with each variable that its bounds fix replaced by its value.
struct Operand {
  NodeId node = 0;
  NodeId settled = 0;
  bool is_truth = false;  // known to be 0 or 1
};

// AMPL's library computes x^p for a negative x whenever p has an integer value, so what a power means depends on
// the bounds of the variables in its exponent. The bounds come after the expressions, so a file in which they matter
// is read twice.
class Powers {
 public:
  // Call between the two readings, with the result of the first. Returns whether the second is needed.
  bool learnBounds(ModelBuilder& first);
  // Whether the second reading has built anything that the first did not.
  [[nodiscard]] bool madeADifference() const { return made_a_difference_; }

  Operand variable(Graph& graph, std::uint32_t index) const;
  NodeId power(Graph& graph, NodeId base, Operand exponent);
  // sign(base) * |base|^exponent. Throws std::domain_error if the exponent may be zero, where this jumps.
  NodeId signedPower(Graph& graph, NodeId base, Operand exponent);

 private:
  // 1 or -1 if the bounds show that, and else 0.
  [[nodiscard]] int signOf(const Graph& graph, NodeId node) const;

  std::vector<Range> bounds_;  // empty in the first reading
  bool has_variable_exponent_ = false;
  bool has_signed_variable_exponent_ = false;
  bool made_a_difference_ = false;
};

}  // namespace polybb::nl
