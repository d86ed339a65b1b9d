#include "presolve/tails/priced_constraints.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace polybb {

std::optional<Formula> withPricedConstraints(const Model& model, const Box& box) {
  const Formula& objective = model.guarded;
  const Graph& graph = objective.graph;
  const Combination total = graph.flatten(model.objective);
  std::map<NodeId, Rational> costs;
  for (const auto& [node, coefficient] : total.terms) costs[node] = coefficient;
  std::set<NodeId> cancelled;
  Combination priced{0, {{objective.root, 1}}};
  for (const NonlinearConstraint& constraint : model.constraints) {
    const Combination slack = graph.flatten(constraint.slack);
    const auto can_cancel = [&](const Combination::Term& own) {
      if (graph[own.node].op != Op::Variable || isBounded(box[graph[own.node].a])) return false;
      const int sign = sgn(costs[own.node]) * sgn(own.coefficient);
      return sign > 0 || (sign < 0 && constraint.is_equation);
    };
    const auto pivot = std::ranges::find_if(slack.terms, can_cancel);
    const auto brings_back = [&](const Combination::Term& own) { return cancelled.contains(own.node); };
    if (pivot == slack.terms.end() || std::ranges::any_of(slack.terms, brings_back)) continue;
    const Rational price = costs[pivot->node] / pivot->coefficient;
    for (const auto& [node, coefficient] : slack.terms) costs[node] -= price * coefficient;
    cancelled.insert(pivot->node);
    priced.terms.push_back({constraint.slack, -price});
  }
  if (cancelled.empty()) return std::nullopt;
  Formula result = objective;
  result.root = result.graph.sum(result.graph.flatten(result.graph.sum(priced)));
  return result;
}

}  // namespace polybb
