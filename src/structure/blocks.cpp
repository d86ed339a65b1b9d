#include "structure/blocks.hpp"

#include <boost/pending/disjoint_sets.hpp>
#include <map>

#include "presolve/guards.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

// Without `joins_by_rows`, a row across blocks belongs to none, and all lone variables make one block.
Blocks separateBlocks(const Model& whole, const FeasibleSet& set, bool joins_by_rows) {
  const Graph& graph = whole.guarded.graph;
  const std::size_t variables = set.variableCount();
  Combination total = graph.flatten(whole.objective);

  // Elements are the variables, then the nodes. A constant term goes with the first variable.
  boost::disjoint_sets_with_storage<> sets(variables + graph.size());
  const auto element = [&](NodeId id) -> std::size_t {
    return graph[id].op == Op::Variable ? graph[id].a : graph.hasVariables(id) ? variables + id : 0;
  };
  std::vector<bool> is_used(graph.size());
  for (const auto& term : total.terms) is_used[term.node] = true;
  for (const NonlinearConstraint& constraint : whole.constraints) is_used[constraint.slack] = true;
  for (auto id = static_cast<NodeId>(graph.size()); id-- > 0;) {
    if (!is_used[id]) continue;
    graph.forEachOperand(id, [&](NodeId operand) {
      is_used[operand] = true;
      if (graph.hasVariables(operand)) sets.union_set(element(id), element(operand));
    });
  }
  for (const LinearConstraint& row : std::span(set.rows()).first(joins_by_rows ? set.rows().size() : 0)) {
    for (const auto& term : row.terms) sets.union_set<std::size_t>(row.terms.front().variable, term.variable);
  }

  std::vector<std::size_t> sizes(variables + graph.size());
  for (std::size_t i = 0; i < variables; ++i) ++sizes[sets.find_set(i)];
  const auto coupled = std::ranges::count_if(sizes, [](std::size_t size) { return size > 1; });
  const std::size_t all = sizes.size() - std::ranges::count(sizes, 0);
  if (coupled <= 1 && (all <= tuning::kMostBlocksTogether || !joins_by_rows)) return {};
  std::vector<std::size_t> lone;
  for (std::size_t i = 0; i < variables && !joins_by_rows; ++i) {
    if (sizes[sets.find_set(i)] == 1) lone.push_back(i);
  }
  for (const std::size_t i : lone) sets.union_set(lone.front(), i);

  std::map<std::size_t, Blocks::Block> by_root;
  for (std::uint32_t i = 0; i < variables; ++i) by_root[sets.find_set<std::size_t>(i)].variables.push_back(i);
  for (auto& term : total.terms) by_root[sets.find_set(element(term.node))].terms.push_back(std::move(term));
  for (const NonlinearConstraint& constraint : whole.constraints)
    by_root[sets.find_set(element(constraint.slack))].constraints.push_back(constraint);
  for (const LinearConstraint& row : set.rows()) {
    const auto root_of = [&](const auto& term) { return sets.find_set<std::size_t>(term.variable); };
    const std::size_t root = root_of(row.terms.front());
    if (std::ranges::all_of(row.terms, [&](const auto& term) { return root_of(term) == root; }))
      by_root[root].rows.push_back(&row);
  }
  Blocks blocks{total.constant, {}};
  for (auto& entry : by_root) blocks.parts.push_back(std::move(entry.second));
  std::ranges::stable_sort(blocks.parts, {}, [](const Blocks::Block& block) { return block.variables.size(); });
  return blocks;
}

}  // namespace

Blocks findBlocks(const Model& whole, const FeasibleSet& set) { return separateBlocks(whole, set, true); }

Blocks findBlocksOfObjective(const Model& whole, const FeasibleSet& set) {
  Blocks blocks = separateBlocks(whole, set, false);
  std::size_t inner_rows = 0;
  for (const Blocks::Block& block : blocks.parts) inner_rows += block.rows.size();
  return inner_rows < set.rows().size() && blocks.parts.size() <= tuning::kMostSubproblems ? blocks : Blocks();
}

Model modelOf(const Blocks::Block& block, const Model& whole, const FeasibleSet& set) {
  const auto renamed = [&](std::uint32_t variable) {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(block.variables, variable) - block.variables.begin());
  };
  Model model;
  for (const std::uint32_t i : block.variables) {
    const VariableType type = whole.domain.isInteger(i) ? VariableType::Whole : VariableType::Continuous;
    model.domain.variables.push_back({"", set.bounds()[i], "", type});
  }
  for (const LinearConstraint* row : block.rows) {
    for (auto& term : model.domain.constraints.emplace_back(*row).terms) term.variable = renamed(term.variable);
  }
  const Graph& source = whole.guarded.graph;
  Graph& graph = model.guarded.graph;
  const auto copy = [&](NodeId& id) {
    id = graph.rewrite(source, id, [&](std::uint32_t i) { return graph.variable(renamed(i)); });
  };
  Combination sum{0, block.terms};
  for (auto& term : sum.terms) copy(term.node);
  model.constraints = block.constraints;
  for (NonlinearConstraint& constraint : model.constraints) copy(constraint.slack);
  model.objective = graph.sum(sum);
  model.guarded.root = addGuards(graph, model.objective, model.constraints);
  return model;
}

}  // namespace polybb
