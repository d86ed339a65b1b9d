#include "io/read/nl/powers.hpp"

#include <algorithm>
#include <stdexcept>

namespace polybb::nl {
namespace {

bool isFixed(const Range& range) { return range.lower && range.lower == range.upper; }

}  // namespace

bool Powers::learnBounds(ModelBuilder& first) {
  if (!has_variable_exponent_ && !has_signed_variable_exponent_) return false;
  for (const ModelBuilder::Variable& variable : first.variables()) {
    Range& range = bounds_.emplace_back();
    if (variable.bounds.lower) range.lower = *first.graph().rational(*variable.bounds.lower);
    if (variable.bounds.upper) range.upper = *first.graph().rational(*variable.bounds.upper);
  }
  return has_signed_variable_exponent_ || std::ranges::any_of(bounds_, isFixed);
}

Operand Powers::variable(Graph& graph, std::uint32_t index) const {
  const NodeId node = graph.variable(index);
  return {node, !bounds_.empty() && isFixed(bounds_[index]) ? graph.constant(*bounds_[index].lower) : node};
}

NodeId Powers::power(Graph& graph, NodeId base, Operand exponent) {
  if (!graph.hasVariables(exponent.node)) return graph.power(base, exponent.node);
  has_variable_exponent_ = true;
  // The two kinds of power differ only for an integer exponent and a base that is not positive.
  const Rational* value = graph.rational(exponent.settled);
  if (value == nullptr || value->get_den() != 1 || signOf(graph, base) > 0)
    return graph.variablePower(base, exponent.node);
  made_a_difference_ = true;
  return graph.power(base, exponent.settled);
}

int Powers::signOf(const Graph& graph, NodeId node) const {
  NotLinear why{};
  const std::optional<LinearForm> form = linearForm(graph, node, why);
  const auto has_sign = [&](int sign) {
    Rational least = sign * form->constant.centre - form->constant.radius;
    for (const auto& [variable, coefficient] : form->terms) {
      const Rational slope = sign * coefficient.centre;
      const std::optional<Rational>& end = slope > 0 ? bounds_[variable].lower : bounds_[variable].upper;
      if (!end || coefficient.radius != 0) return false;
      least += slope * *end;
    }
    return least > 0;
  };
  if (!form) return 0;
  return has_sign(1) ? 1 : -static_cast<int>(has_sign(-1));
}

NodeId Powers::signedPower(Graph& graph, NodeId base, Operand exponent) {
  if (graph.hasVariables(exponent.node) && bounds_.empty()) {
    has_signed_variable_exponent_ = true;
    return graph.variablePower(base, exponent.node);  // stands in until the second reading
  }
  if (graph.hasVariables(exponent.node)) made_a_difference_ = true;
  const NodeId y = exponent.settled;
  const int sign = signOf(graph, y);
  if (sign == 0) {
    throw std::domain_error(
        "signpow needs an exponent that is a constant other than zero, or linear and kept from zero by the "
        "variables' bounds");
  }
  const Rational* value = graph.rational(y);
  if (sign < 0 || (value != nullptr && *value >= 1)) {
    return graph.multiply(base, graph.power(graph.unary(Op::Abs, base), graph.subtract(y, graph.constant(1))));
  }
  // The form above would be undefined at base = 0.
  const auto branch = [&](NodeId x) { return graph.power(graph.binary(Op::Max, x, graph.constant(0)), y); };
  const NodeId positive = branch(base);
  return graph.subtract(positive, branch(graph.negate(base)));
}

}  // namespace polybb::nl
