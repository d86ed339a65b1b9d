// GCC 12 wrongly warns when the heap algorithms move a variant.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

#include "methods/auto/blocks.hpp"

#include <boost/pending/disjoint_sets.hpp>
#include <map>

#include "methods/auto/frame.hpp"
#include "methods/auto/technique.hpp"

namespace polybb {
namespace {

// For all blocks together. This work is one step of the search: it is neither shared between ranks nor saved.
constexpr std::uint64_t kMostSubsets = 50'000;

// Best first. Returns the subsets that are left.
std::vector<Subset> searchBlock(SearchMethod& method, const Box& box, std::uint64_t most_subsets, Frontier& frontier) {
  const auto is_later = [](const Subset& a, const Subset& b) { return a.lower > b.lower; };
  std::vector<Subset> heap;
  method.cover(box, -kInfinity, frontier);
  while (true) {
    for (Subset& subset : frontier.kept) {
      heap.push_back(std::move(subset));
      std::ranges::push_heap(heap, is_later);
    }
    frontier.kept.clear();
    if (heap.empty() || heap.front().lower >= frontier.closingBound() || frontier.subsets >= most_subsets) break;
    std::ranges::pop_heap(heap, is_later);
    method.expand(heap.back(), frontier);
    heap.pop_back();
  }
  std::ranges::move(frontier.stalled, std::back_inserter(heap));
  std::erase_if(heap, [&](const Subset& subset) { return subset.lower > frontier.upperBound(); });
  return heap;
}

}  // namespace

Blocks::Blocks(const MethodInputs& inputs) : inputs_(inputs) {
  const Formula& objective = inputs.model.objective;
  const Graph& graph = objective.graph;
  const std::size_t variables = inputs.set.variableCount();
  Combination total = graph.flatten(objective.root);
  constant_ = total.constant;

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
  for (const LinearConstraint& row : inputs.set.rows()) {
    for (const auto& term : row.terms) sets.union_set<std::size_t>(row.terms.front().variable, term.variable);
  }

  std::map<std::size_t, Block> by_root;
  for (std::uint32_t i = 0; i < variables; ++i) by_root[sets.find_set<std::size_t>(i)].variables.push_back(i);
  for (auto& term : total.terms) by_root[sets.find_set(element(term.node))].terms.push_back(std::move(term));
  for (const LinearConstraint& row : inputs.set.rows()) {
    by_root[sets.find_set<std::size_t>(row.terms.front().variable)].rows.push_back(&row);
  }
  for (auto& entry : by_root) blocks_.push_back(std::move(entry.second));
  std::ranges::stable_sort(blocks_, {}, [](const Block& block) { return block.variables.size(); });
  coupled_blocks_ = std::ranges::count_if(blocks_, [](const Block& block) { return block.variables.size() > 1; });
}

Model Blocks::modelOf(const Block& block) const {
  const auto renamed = [&](std::uint32_t variable) {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(block.variables, variable) - block.variables.begin());
  };
  Model model;
  for (const std::uint32_t i : block.variables) model.domain.variables.push_back({"", inputs_.set.bounds()[i], ""});
  for (const LinearConstraint* row : block.rows) {
    for (auto& term : model.domain.constraints.emplace_back(*row).terms) term.variable = renamed(term.variable);
  }
  const Graph& source = inputs_.model.objective.graph;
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

double Blocks::searchApart(Box& box, Frontier& frontier) const {
  const double allowed = frontier.upperBound() < kInfinity ? frontier.allowedGap() : inputs_.settings.options.abs_gap;
  const Gap gap{0.3 * allowed / static_cast<double>(blocks_.size()), 0};
  std::uint64_t subsets_left = std::min(kMostSubsets, inputs_.settings.options.subset_limit);
  Settings settings = inputs_.settings;
  settings.disabled_techniques |= static_cast<std::uint32_t>(Technique::Blocks);
  double lower = enclose(constant_).lower();
  std::vector<double> best = midpoints(box);

  for (const Block& block : blocks_) {
    const Model model = modelOf(block);
    const FeasibleSet set(model.domain, inputs_.watchdog);
    Frontier own(model, gap);
    const std::vector<Subset> left =
        searchBlock(*makeAuto({model, set, settings, inputs_.watchdog}), set.box(), subsets_left, own);
    subsets_left -= std::min(subsets_left, own.subsets);
    frontier.subsets += own.subsets;
    frontier.points += own.points;
    if (left.empty()) return kInfinity;  // the block is defined nowhere

    lower = addDown(lower, std::ranges::min_element(left, {}, &Subset::lower)->lower);
    for (std::size_t j = 0; j < block.variables.size(); ++j) {
      Interval hull = std::get<Region>(left.front().shape).box[j];
      for (const Subset& subset : left) hull = join(hull, std::get<Region>(subset.shape).box[j]);
      box[block.variables[j]] = meet(box[block.variables[j]], hull);
      if (!own.incumbent().x.empty()) best[block.variables[j]] = own.incumbent().x[j];
    }
  }
  if (const auto point = inputs_.set.pointNear(best, inputs_.watchdog)) frontier.offer(*point);
  return lower;
}

}  // namespace polybb
