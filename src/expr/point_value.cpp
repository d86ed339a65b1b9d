#include "expr/point_value.hpp"

#include "expr/evaluator.hpp"

namespace polybb {

// Building the expression on constants folds all that is rational; intervals take what is left.
std::optional<Interval> valueAt(const Graph& graph, NodeId root, const ExactPoint& point) {
  Formula folded;
  folded.root = folded.graph.rewrite(
      graph, root, [&](std::uint32_t index) { return folded.graph.constant(point.at(index)); },
      [&](NodeId node, NodeId a, NodeId b) {
        const Rational* base = folded.graph.rational(a);
        const Rational* exponent = folded.graph.rational(b);
        if (graph[node].op != Op::Power || (base != nullptr && *base == 0 && exponent == nullptr)) {
          return folded.graph.rebuild(graph, node, a, b);
        }
        // A variable exponent that happens to be an integer does not admit a negative base, nor 0^0.
        if (base != nullptr && *base == 0) return folded.graph.scale(0, folded.graph.unary(Op::Log, b));
        if (base != nullptr && *base > 0 && exponent != nullptr && abs(*exponent) < 1000) {
          return folded.graph.power(a, b);
        }
        return folded.graph.unary(Op::Exp, folded.graph.multiply(b, folded.graph.unary(Op::Log, a)));
      });
  const RoundUpward upward;
  Evaluator evaluator(transcribe(folded, 0));
  const Interval value = evaluator.value({});
  return evaluator.isDefined() ? std::optional(value) : std::nullopt;
}

}  // namespace polybb
