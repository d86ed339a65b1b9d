#include "presolve/hidden_squares.hpp"

#include <algorithm>
#include <optional>

#include "tuning/search.hpp"

namespace polybb {
namespace {

// The ratio of `whole` to `part`, if it is nearly the same on all terms of `part`. Both are flat.
std::optional<Rational> commonRatio(const Combination& whole, const Combination& part) {
  std::optional<Rational> ratio;
  for (const auto& [node, coefficient] : part.terms) {
    const auto found = std::ranges::lower_bound(whole.terms, node, {}, &Combination::Term::node);
    if (found == whole.terms.end() || found->node != node || coefficient == 0 || found->coefficient == 0)
      return std::nullopt;
    const Rational own = found->coefficient / coefficient;
    if (!ratio) ratio = own;
    if (abs(own - *ratio) > abs(*ratio) * Rational(tuning::kNearlyProportional)) return std::nullopt;
  }
  return ratio;
}

}  // namespace

bool completeSquares(Combination& total, Graph& graph) {
  Combination changes;
  for (const auto& [product, factor] : total.terms) {
    const Graph::Node node = graph[product];
    if (node.op != Op::Product || graph[node.a].op != Op::Sum || graph[node.b].op != Op::Sum) continue;
    const Combination a = graph.flatten(node.a);
    const Combination b = graph.flatten(node.b);
    if (a.terms.size() != b.terms.size() || b.terms.size() < tuning::kTermsOfHiddenSquare) continue;
    const std::optional<Rational> ratio = commonRatio(a, b);
    if (!ratio || factor == 0) continue;
    // A = ratio * B + offset + rest, and total = ... + multiple * B.
    const Rational offset = a.constant - *ratio * b.constant;
    const NodeId rest = graph.sum(graph.flatten(graph.sum({-offset, {{node.a, 1}, {node.b, -*ratio}}})));
    const Rational multiple = commonRatio(total, b).value_or(0);
    const Rational quadratic = factor * *ratio;
    const Rational shift = (factor * offset + multiple) / (2 * quadratic);
    const NodeId square = graph.power(graph.sum({shift, {{node.b, 1}}}), graph.constant(2));
    changes.constant -= quadratic * shift * shift;
    changes.terms.insert(
        changes.terms.end(),
        {{square, quadratic}, {graph.multiply(rest, node.b), factor}, {node.b, -multiple}, {product, -factor}});
  }
  if (changes.terms.empty()) return false;
  changes.terms.push_back({graph.sum(total), 1});
  total = graph.flatten(graph.sum(changes));
  return true;
}

}  // namespace polybb
