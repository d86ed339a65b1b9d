#include "presolve/tails/affine.hpp"

namespace polybb {

void addTerm(Affine& sum, std::uint32_t variable, const Rational& coefficient) {
  if ((sum[variable] += coefficient) == 0) sum.erase(variable);
}

void addMultiple(Affine& sum, const Rational& factor, const Affine& part) {
  for (const auto& [variable, coefficient] : part) addTerm(sum, variable, factor * coefficient);
}

std::optional<Affine> affineOf(const Graph& graph, NodeId node) {
  const Combination sum = graph.flatten(node);
  Affine affine;
  addTerm(affine, kUnit, sum.constant);
  for (const auto& term : sum.terms) {
    if (graph[term.node].op != Op::Variable) return std::nullopt;
    addTerm(affine, graph[term.node].a, term.coefficient);
  }
  return affine;
}

NodeId nodeOf(Graph& graph, const Affine& affine) {
  Combination sum;
  for (const auto& [variable, coefficient] : affine)
    sum.terms.push_back({variable == kUnit ? graph.constant(1) : graph.variable(variable), coefficient});
  return graph.sum(sum);
}

LinearConstraint equationOf(const Affine& form) {
  Integer multiple = 1;
  for (const auto& term : form) multiple = lcm(multiple, term.second.get_den());
  LinearConstraint row{{}, {Rational(0), Rational(0), 0, 0}, ""};
  for (const auto& [variable, coefficient] : form) row.terms.push_back({variable, coefficient * multiple});
  return row;
}

}  // namespace polybb
