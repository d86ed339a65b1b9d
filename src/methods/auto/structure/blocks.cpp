#include "methods/auto/structure/blocks.hpp"

#include <boost/pending/disjoint_sets.hpp>
#include <map>

#include "methods/auto/tuning.hpp"

namespace polybb {

Blocks findBlocks(const Formula& objective, const FeasibleSet& set) {
  const Graph& graph = objective.graph;
  const std::size_t variables = set.variableCount();
  Combination total = graph.flatten(objective.root);

  // Elements are the variables, then the nodes. A constant term goes with the first variable.
  boost::disjoint_sets_with_storage<> sets(variables + graph.size());
  const auto element = [&](NodeId id) -> std::size_t {
    return graph[id].op == Op::Variable ? graph[id].a : graph.hasVariables(id) ? variables + id : 0;
  };
  std::vector<bool> is_used(graph.size());
  for (const auto& term : total.terms) is_used[term.node] = true;
  for (NodeId id = objective.root + 1; id-- > 0;) {
    if (!is_used[id]) continue;
    graph.forEachOperand(id, [&](NodeId operand) {
      is_used[operand] = true;
      if (graph.hasVariables(operand)) sets.union_set(element(id), element(operand));
    });
  }
  for (const LinearConstraint& row : set.rows()) {
    for (const auto& term : row.terms) sets.union_set<std::size_t>(row.terms.front().variable, term.variable);
  }

  std::vector<std::size_t> sizes(variables + graph.size());
  for (std::size_t i = 0; i < variables; ++i) ++sizes[sets.find_set(i)];
  const auto coupled = std::ranges::count_if(sizes, [](std::size_t size) { return size > 1; });
  const std::size_t all = sizes.size() - std::ranges::count(sizes, 0);
  if (coupled <= 1 && all <= tuning::kMostBlocksTogether) return {};

  std::map<std::size_t, Blocks::Block> by_root;
  for (std::uint32_t i = 0; i < variables; ++i) by_root[sets.find_set<std::size_t>(i)].variables.push_back(i);
  for (auto& term : total.terms) by_root[sets.find_set(element(term.node))].terms.push_back(std::move(term));
  for (const LinearConstraint& row : set.rows()) {
    by_root[sets.find_set<std::size_t>(row.terms.front().variable)].rows.push_back(&row);
  }
  Blocks blocks{total.constant, {}};
  for (auto& entry : by_root) blocks.parts.push_back(std::move(entry.second));
  std::ranges::stable_sort(blocks.parts, {}, [](const Blocks::Block& block) { return block.variables.size(); });
  return blocks;
}

Model modelOf(const Blocks::Block& block, const Formula& objective, const FeasibleSet& set) {
  const auto renamed = [&](std::uint32_t variable) {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(block.variables, variable) - block.variables.begin());
  };
  Model model;
  for (const std::uint32_t i : block.variables) model.domain.variables.push_back({"", set.bounds()[i], ""});
  for (const LinearConstraint* row : block.rows) {
    for (auto& term : model.domain.constraints.emplace_back(*row).terms) term.variable = renamed(term.variable);
  }
  const Graph& source = objective.graph;
  Graph& graph = model.objective.graph;
  Combination sum{0, block.terms};
  for (auto& term : sum.terms) {
    term.node = graph.rewrite(
        source, term.node, [&](std::uint32_t i) { return graph.variable(renamed(i)); },
        [&](NodeId node, NodeId a, NodeId b) { return graph.rebuild(source, node, a, b); });
  }
  model.objective.root = graph.sum(sum);
  return model;
}

}  // namespace polybb
