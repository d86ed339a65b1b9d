// A conditional is (1 - gate) * a + gate * b. A graph is undefined wherever any of its nodes is, so each branch is
// first rebuilt to be defined wherever it is not taken, and unchanged wherever it is.
#include "expr/conditional.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "expr/functions.hpp"
#include "expr/point_value.hpp"
#include "expr/steps.hpp"
#include "support/check.hpp"

namespace polybb {
namespace {

// A branch with more partial operations of operands that jump is taken to be deeply nested.
constexpr std::ptrdiff_t kMostGuardsGuardedAgain = 8;

using NodeSet = std::set<NodeId>;

// Where an operation is defined, and a value of one operand at which it is smooth whatever the other is.
struct Guard {
  NodeId is_inside;  // a gate
  int safe_value;
  bool is_on_second = false;
};

bool isAlways(const Graph& graph, NodeId gate) { return graph.rational(gate) != nullptr && *graph.rational(gate) == 1; }

NodeId either(Graph& graph, NodeId first, NodeId second) {
  if (isAlways(graph, first)) return first;
  return isAlways(graph, second) ? second : graph.binary(Op::Max, first, second);
}

// Of the partial operation `id`, on the operands `a` and `b`.
Guard guardOf(Graph& graph, NodeId id, NodeId a, NodeId b) {
  const Graph::Node node = graph[id];
  const auto is_not_negative = [&](NodeId x) { return steps::opposite(graph, steps::isNegative(graph, x)); };
  const auto room_below_one = [&] { return graph.sum({1, {{graph.unary(Op::Abs, a), -1}}}); };
  switch (node.op) {
    case Op::Quotient: return {steps::isNonzero(graph, b), 1, true};
    case Op::Atan2: {
      const NodeId has_height = steps::isNonzero(graph, a);
      return {either(graph, has_height, steps::isNonzero(graph, b)), 1, true};
    }
    case Op::Power: {
      if (graph.isWholeExponent(node.b)) return {either(graph, steps::isNonzero(graph, a), is_not_negative(b)), 1};
      const NodeId has_base = is_not_negative(a);
      const NodeId may_be_zero = graph.multiply(has_base, steps::isPositive(graph, b));
      return {either(graph, steps::isPositive(graph, a), may_be_zero), 1};
    }
    case Op::IntegerPower: return {steps::isNonzero(graph, a), 1};
    case Op::RealPower: return {*graph.rational(node.b) > 0 ? is_not_negative(a) : steps::isPositive(graph, a), 1};
    case Op::Sqrt: return {is_not_negative(a), 1};
    case Op::Tan: return {steps::isNonzero(graph, graph.unary(Op::Cos, a)), 0};
    case Op::Asin:
    case Op::Acos: return {is_not_negative(room_below_one()), 0};
    case Op::Atanh: return {steps::isPositive(graph, room_below_one()), 0};
    case Op::Acosh: return {is_not_negative(graph.sum({-1, {{a, 1}}})), 2};
    case Op::LogGamma: {
      const NodeId has_fraction = steps::isPositive(graph, graph.subtract(a, steps::floor(graph, a)));
      return {either(graph, steps::isPositive(graph, a), has_fraction), 1};
    }
    default: break;
  }
  POLYBB_CHECK(node.op == Op::Log || node.op == Op::XLogX);
  return {steps::isPositive(graph, a), 1};
}

// `operand` where the gate is 1, and `otherwise` where it is 0.
NodeId gated(Graph& graph, NodeId gate, NodeId operand, int otherwise) {
  return graph.sum({otherwise, {{graph.multiply(gate, operand), 1}, {gate, -otherwise}}});
}

// If an expression is defined everywhere, so are its parts.
void declareAllTotal(Graph& graph, NodeId id) {
  if (graph.isTotal(id)) return;
  graph.declareTotal(id);
  graph.forEachOperand(id, [&](NodeId operand) { declareAllTotal(graph, operand); });
}

// The nodes of an expression that hold something to guard, but for those in `known` and below them.
NodeSet partsToGuard(Graph& graph, NodeId root, const NodeSet& known) {
  NodeSet parts;
  for (std::vector<NodeId> pending{root}; !pending.empty();) {
    const NodeId id = pending.back();
    pending.pop_back();
    if (!graph.isTotal(id) && !graph.hasVariables(id) && valueAt(graph, id, {})) graph.declareTotal(id);
    if ((graph.isTotal(id) && !graph.hasExponentials(id)) || known.contains(id) || !parts.insert(id).second) continue;
    graph.forEachOperand(id, [&](NodeId operand) { pending.push_back(operand); });
  }
  return parts;
}

// Rebuilds the `parts` of one branch, from the operands up.
class Branch {
 public:
  Branch(Graph& graph, NodeId gate) : graph_(graph), gate_(gate) {}

  // The gate times the branch.
  NodeId build(NodeId root, const NodeSet& parts) && {
    const auto is_guarded = [&](NodeId id) { return graph_.isPartial(id) && graph_.hasJumps(id); };
    const bool is_deep = std::ranges::count_if(parts, is_guarded) > kMostGuardsGuardedAgain;
    if (!is_deep) {
      for (const NodeId id : parts) copies_[id] = guarded(id);
      return graph_.multiply(gate_, copyOf(root));
    }
    for (const NodeId id : partsToGuard(graph_, root, {})) {
      if (!graph_.isTotal(id)) copies_[id] = extended(id);
    }
    const NodeId product = graph_.multiply(gate_, copyOf(root));
    const auto fault = faults_.find(root);
    if (fault == faults_.end()) return product;
    // Zero, and undefined just where the branch is taken and has a fault.
    const NodeId check = graph_.unary(Op::Log, steps::opposite(graph_, graph_.multiply(gate_, fault->second)));
    return graph_.sum({0, {{product, 1}, {check, 0}}});
  }

 private:
  [[nodiscard]] NodeId copyOf(NodeId id) const {
    const auto found = copies_.find(id);
    return found == copies_.end() ? id : found->second;
  }

  NodeId copyOfSum(NodeId id) {
    Combination sum = graph_.termsOf(id);
    for (Combination::Term& term : sum.terms) term.node = copyOf(term.node);
    return graph_.sum(sum);
  }

  // Where the gate is 1 each operand is what it was. Where it is 0, each partial operation gets its safe value, and an
  // exponential gets 0, lest its overflow spoil computations in plain doubles.
  NodeId guarded(NodeId id) {
    const Graph::Node node = graph_[id];
    if (node.op == Op::Sum) return copyOfSum(id);
    NodeId a = copyOf(node.a);
    NodeId b = isBinary(node.op) ? copyOf(node.b) : a;
    if (graph_.isExponential(id)) {
      a = gated(graph_, gate_, a, 0);
    } else if (graph_.isPartial(id)) {
      const Guard guard = guardOf(graph_, id, a, b);
      NodeId& operand = guard.is_on_second ? b : a;
      if (!isAlways(graph_, guard.is_inside)) {
        operand = gated(graph_, gate_, operand, guard.safe_value);
      } else if (node.op == Op::Power && !graph_.hasJumps(b)) {
        b = gated(graph_, gate_, b, 0);
      }
    }
    return graph_.rebuild(graph_, id, a, b);
  }

  // A guarded copy serves one gate only, so each level of nesting could double the graph. This copy serves all gates:
  // an operation gets its safe value just where it would be undefined, and that is noted as a fault. It is the second
  // choice, because the poles of a branch stay in the way where it is not taken.
  NodeId extended(NodeId id) {
    const Graph::Node node = graph_[id];
    std::vector<NodeId> inherited;
    graph_.forEachOperand(id, [&](NodeId operand) {
      if (const auto fault = faults_.find(operand); fault != faults_.end()) inherited.push_back(fault->second);
    });
    for (const NodeId fault : inherited) addFault(id, fault);
    if (node.op == Op::Sum) return copyOfSum(id);
    NodeId a = copyOf(node.a);
    NodeId b = isBinary(node.op) ? copyOf(node.b) : a;
    if (graph_.isPartial(id)) {
      const Guard guard = guardOf(graph_, id, a, b);
      NodeId& operand = guard.is_on_second ? b : a;
      operand = gated(graph_, guard.is_inside, operand, guard.safe_value);
      addFault(id, steps::opposite(graph_, guard.is_inside));
    }
    const NodeId copy = graph_.rebuild(graph_, id, a, b);
    declareAllTotal(graph_, copy);
    return copy;
  }

  void addFault(NodeId id, NodeId fault) {
    const auto [entry, is_first] = faults_.try_emplace(id, fault);
    if (!is_first) entry->second = either(graph_, entry->second, fault);
  }

  Graph& graph_;
  NodeId gate_;
  std::map<NodeId, NodeId> copies_;
  std::map<NodeId, NodeId> faults_;  // a gate that is 1 where the node is undefined
};

}  // namespace

// A node in the gate, or in both branches, must be defined whichever branch is taken, so it stays as it is.
NodeId conditional(Graph& graph, NodeId gate, NodeId if_zero, NodeId if_one) {
  if (graph.rational(gate) != nullptr) return isAlways(graph, gate) ? if_one : if_zero;
  const NodeSet needed = partsToGuard(graph, gate, {});
  NodeSet of_zero = partsToGuard(graph, if_zero, needed);
  NodeSet of_one = partsToGuard(graph, if_one, needed);
  std::erase_if(of_zero, [&](NodeId id) { return of_one.erase(id) > 0; });
  const NodeId first = Branch(graph, steps::opposite(graph, gate)).build(if_zero, of_zero);
  return graph.add(first, Branch(graph, gate).build(if_one, of_one));
}

NodeId chi(Graph& graph, NodeId c, NodeId a, NodeId b) { return conditional(graph, steps::isPositive(graph, c), a, b); }

}  // namespace polybb
