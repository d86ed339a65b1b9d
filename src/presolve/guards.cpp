#include "presolve/guards.hpp"

#include <map>
#include "presolve/algebra/expansion.hpp"
#include "tuning/formulas.hpp"

namespace polybb {

bool removePowerOfZero(Graph& graph, WrittenConstraint& constraint) {
  const auto [lower, upper] = constraint.sides;
  if (!lower || lower != upper) return false;
  const Combination excess = graph.flatten(graph.subtract(constraint.body, *lower));
  if (excess.constant != 0 || excess.terms.size() != 1 || excess.terms[0].coefficient == 0) return false;
  const Graph::Node node = graph[excess.terms[0].node];
  if (node.op != Op::Abs && (node.op != Op::IntegerPower || *graph.rational(node.b) < 0)) return false;
  constraint.body = node.a;
  constraint.sides.lower = constraint.sides.upper = graph.constant(0);
  return true;
}

// Of two opposite slacks the earlier node stays. Fingerprints in checkpoints depend on that.
void joinOpposites(Graph& graph, std::vector<NonlinearConstraint>& constraints, Passes& passes, Watchdog& watchdog) {
  std::map<NodeId, std::size_t> places;
  for (std::size_t k = 0; k < constraints.size(); ++k) places.try_emplace(constraints[k].slack, k);
  std::vector<bool> stays(constraints.size());
  for (const auto& [slack, k] : places) {
    const Combination negated = graph.flatten(graph.negate(slack));
    watchdog.poll(10 * negated.terms.size());
    const NodeId opposite = graph.sum(negated);
    constraints[k].is_equation = opposite != slack && places.erase(opposite) > 0;
    passes.note(Pass::OppositeInequalities, constraints[k].is_equation ? 1 : 0);
    stays[k] = true;
  }
  std::erase_if(constraints,
                [&](const NonlinearConstraint& constraint) { return !stays[&constraint - constraints.data()]; });
}

bool takeRootsOfSquares(Graph& graph, std::vector<NonlinearConstraint>& constraints) {
  if (constraints.size() > tuning::kMostConstraintsOfSquares) return false;
  bool has_changed = false;
  for (NonlinearConstraint& constraint : constraints) {
    if (!graph.isTotal(constraint.slack)) continue;
    Algebra algebra(graph, tuning::kMostMonomialsOfSquares);
    const std::optional<Expansion> slack = algebra.expand(constraint.slack, Algebra::Depth::PowersOfSums);
    const auto root = slack ? algebra.squareRoot(*slack) : std::nullopt;
    if (!root || (root->second > 0 && !constraint.is_equation)) continue;
    Combination sum;
    for (const auto& [factors, coefficient] : root->first)
      sum.terms.push_back({productOf(graph, factors), coefficient});
    constraint.slack = graph.sum(sum);
    constraint.is_equation = has_changed = true;
  }
  return has_changed;
}

NodeId addGuards(Graph& graph, NodeId objective, std::span<const NonlinearConstraint> constraints) {
  if (constraints.empty()) return objective;
  Combination total{0, {{objective, 1}}};
  for (const NonlinearConstraint& constraint : constraints)
    total.terms.push_back({graph.unary(constraint.is_equation ? Op::IsZero : Op::IsNotNegative, constraint.slack), 0});
  return graph.sum(total);
}

}  // namespace polybb
