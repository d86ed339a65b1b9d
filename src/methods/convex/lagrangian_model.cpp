#include "methods/convex/lagrangian_model.hpp"

namespace polybb {

Model lagrangianOf(const Model& model, std::span<const Rational> multipliers) {
  Model priced{.guarded = model.guarded, .domain = model.domain};
  Graph& graph = priced.guarded.graph;
  Combination total{0, {{model.objective, 1}}};
  for (std::size_t k = 0; k < multipliers.size(); ++k) {
    const NonlinearConstraint& constraint = model.constraints[k];
    if (multipliers[k] > 0 || (multipliers[k] < 0 && constraint.is_equation))
      total.terms.push_back({constraint.slack, -multipliers[k]});
  }
  priced.objective = priced.guarded.root = graph.sum(graph.flatten(graph.sum(total)));
  return priced;
}

bool hasSeparableEquations(const Model& model) {
  const Graph& graph = model.guarded.graph;
  return std::ranges::all_of(model.constraints, [&](const NonlinearConstraint& constraint) {
    const auto is_binary = [&](const Combination::Term& term) { return isBinary(graph[term.node].op); };
    return !constraint.is_equation || std::ranges::none_of(graph.flatten(constraint.slack).terms, is_binary);
  });
}

}  // namespace polybb
