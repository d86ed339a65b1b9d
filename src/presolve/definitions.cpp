#include "presolve/definitions.hpp"

#include <map>
#include <set>

namespace polybb {
namespace {

// An equation with more variables is left alone, since y has a range that intervals of g would lose. With one, FBBT
// hands that range to x.
class Substitution {
 public:
  Substitution(Graph& graph, NodeId root, const Domain& domain, Watchdog& watchdog) : graph_(graph), domain_(domain) {
    for (const NodeId id : graph.cone(root)) {
      watchdog.poll(100);
      const Op op = graph[id].op;
      std::set<std::uint32_t>& own = variables_[id];
      if (op == Op::Variable) own.insert(graph[id].a);
      graph.forEachOperand(id, [&](NodeId operand) {
        if (own.size() <= 2) own.insert(variables_[operand].begin(), variables_[operand].end());
      });
      if (!isUnary(op) && !isBinary(op)) continue;
      if (own.size() == 2 && !constrains(op)) pairs_.emplace(*own.begin(), *own.rbegin());
      if (own.size() <= 2 && !constrains(op)) curved_.insert(own.begin(), own.end());
    }
  }

  // A linear one pays if both variables are in nonlinear terms, which may then be the same.
  void takeRow(const LinearConstraint& row) {
    if (row.terms.size() != 2 || !row.range.isEquation() || !row.range.isExact()) return;
    const auto& [x, a] = row.terms[0];
    const auto& [y, b] = row.terms[1];
    if (curved_.contains(x) && curved_.contains(y) && canDefine(y, x))
      define(y, x, {*row.range.lower / b, {{graph_.variable(x), -a / b}}});
  }

  // Any other pays if some nonlinear term has just these two. Returns whether it took the equation.
  bool takeEquation(NodeId slack) {
    const std::set<std::uint32_t>& both = variables_[slack];
    if (both.size() != 2 || !pairs_.contains({*both.begin(), *both.rbegin()})) return false;
    const Combination form = graph_.flatten(slack);
    for (const auto& [node, coefficient] : form.terms) {
      if (graph_[node].op != Op::Variable || coefficient == 0) continue;
      const std::uint32_t y = graph_[node].a;
      const std::uint32_t x = y == *both.begin() ? *both.rbegin() : *both.begin();
      Combination rest{-form.constant / coefficient, {}};
      for (const Combination::Term& term : form.terms) {
        if (term.node != node && !variables_[term.node].contains(y))
          rest.terms.push_back({term.node, -term.coefficient / coefficient});
      }
      if (rest.terms.size() + 1 != form.terms.size() || !canDefine(y, x)) continue;
      define(y, x, rest);
      return true;
    }
    return false;
  }

  [[nodiscard]] bool empty() const { return values_.empty(); }
  NodeId applyTo(NodeId root) {
    return graph_.rewrite(graph_, root, [&](std::uint32_t i) {
      const auto found = values_.find(i);
      return found != values_.end() ? found->second : graph_.variable(i);
    });
  }

 private:
  // An integer keeps its name, which tells the rules that it is one.
  [[nodiscard]] bool canDefine(std::uint32_t y, std::uint32_t x) const {
    return !domain_.isInteger(y) && !values_.contains(y) && !values_.contains(x) && !arguments_.contains(y);
  }
  void define(std::uint32_t y, std::uint32_t x, const Combination& value) {
    values_[y] = graph_.sum(value);
    arguments_.insert(x);
  }

  Graph& graph_;
  const Domain& domain_;
  std::map<NodeId, std::set<std::uint32_t>> variables_;  // all, or three or more of them
  std::set<std::pair<std::uint32_t, std::uint32_t>> pairs_;
  std::set<std::uint32_t> curved_;
  std::map<std::uint32_t, NodeId> values_;
  std::set<std::uint32_t> arguments_;
};

}  // namespace

// Where a defining equation fails or g is undefined, its guard leaves both formulas undefined. Elsewhere y is g(x).
bool substituteDefinitions(Formula& guarded, const Domain& domain, std::span<const LinearConstraint> rows,
                           Watchdog& watchdog) {
  Graph& graph = guarded.graph;
  Substitution substitution(graph, guarded.root, domain, watchdog);
  for (const LinearConstraint& row : rows) substitution.takeRow(row);
  Combination rest = graph.flatten(guarded.root);
  Combination result;
  std::erase_if(rest.terms, [&](const Combination::Term& term) {
    const bool defines = graph[term.node].op == Op::IsZero && substitution.takeEquation(graph[term.node].a);
    if (defines) result.terms.push_back(term);
    return defines;
  });
  if (substitution.empty()) return false;
  result.terms.push_back({substitution.applyTo(graph.sum(rest)), 1});
  guarded.root = graph.sum(graph.flatten(graph.sum(result)));
  return true;
}

}  // namespace polybb
