#include "structure/objective/quantities.hpp"

namespace polybb {

Quantities::Quantities(const Decomposition& objective, bool with_inner_sums)
    : is_inner_(objective.slotCount()), is_under_logarithm_(is_inner_.size()), curves_of_(is_inner_.size()) {
  const Tape& tape = objective.tape;
  for (const Tape::Step& step : tape.steps) {
    bool is_linear = step.op == Op::Variable || step.op == Op::Sum;
    tape.forEachOperand(step, [&](std::uint32_t operand) {
      is_linear = is_linear && is_linear_[operand] != 0;
      if (step.op == Op::Sum || !with_inner_sums) return;
      operand = objective.unscaled[operand];
      if (tape.steps[operand].op == Op::Sum) is_inner_[operand] = 1;
    });
    is_linear_.push_back(is_linear ? 1 : 0);
  }
  for (std::uint32_t slot = 0; slot < is_inner_.size(); ++slot) {
    if (is_inner_[slot] != 0) inner_sums_.push_back(slot);
    const Tape::Step& step = tape.steps[slot];
    if (step.op != Op::Curve) continue;
    curves_of_[objective.unscaled[step.a]].push_back(slot);
    const Curve& curve = objective.curves[step.b];
    if ((curve.is(Op::Log) || curve.is(Op::LogOfBase)) && objective.unscaled[step.a] == step.a) {
      is_under_logarithm_[step.a] = 1;
    }
  }
}

}  // namespace polybb
