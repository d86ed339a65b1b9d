#include "primal/plain_descent.hpp"

#include <map>

namespace polybb {

PlainDescent::PlainDescent(const Model& model, const FeasibleSet& set, const Box& box, Watchdog& watchdog)
    : objective(decomposeAsWritten(model, box.size(), watchdog)),
      rows(set, box),
      evaluator(objective, watchdog),
      model_(model),
      box_(box),
      barrier_(evaluator, rows, box, watchdog) {}

double PlainDescent::descend(std::vector<double>& x, const Descent::Goal& goal) {
  x = firstStartIn(box_);
  return barrier_.descend(x, goal);
}

// The tape has the guards in the order of their nodes.
std::vector<double> PlainDescent::multipliers() const {
  const Graph& graph = model_.guarded.graph;
  const std::span<const double> found = barrier_.constraintMultipliers();
  std::map<NodeId, double> by_slack;
  std::size_t next = 0;
  for (const NodeId id : graph.cone(model_.guarded.root)) {
    if (constrains(graph[id].op) && graph.hasVariables(id) && next < found.size())
      by_slack[graph[id].a] = found[next++];
  }
  std::vector<double> all;
  all.reserve(model_.constraints.size());
  for (const NonlinearConstraint& constraint : model_.constraints) all.push_back(by_slack[constraint.slack]);
  return all;
}

}  // namespace polybb
