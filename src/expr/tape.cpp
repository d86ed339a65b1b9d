#include "expr/tape.hpp"

#include "expr/binary.hpp"
#include "support/ambient_limits.hpp"

namespace polybb {
namespace {

class Transcriber {
 public:
  Transcriber(const Graph& graph, std::size_t variable_count) : graph_(graph), operands_(graph.size()) {
    tape_.variable_count = variable_count;
    for (std::uint32_t i = 0; i < variable_count; ++i) tape_.steps.push_back({Op::Variable, i});
  }

  Tape run(NodeId root, std::vector<std::optional<std::uint32_t>>* slots = nullptr) && {
    if (slots != nullptr) slots->assign(graph_.size(), std::nullopt);
    for (const NodeId id : graph_.cone(root)) {
      pollAmbient(20);
      operands_[id] = translate(id);
      if (slots != nullptr && !operands_[id].constant) (*slots)[id] = operands_[id].slot;
    }
    const std::uint32_t result = slotOf(operands_[root]);
    if (result + 1 != tape_.steps.size()) scaled(Interval(1.0), result);
    return std::move(tape_);
  }

 private:
  // A slot, or a constant that is proved to be defined.
  struct Operand {
    std::uint32_t slot = 0;
    std::optional<Interval> constant;
  };

  Operand translate(NodeId id) {
    const Graph::Node& node = graph_[id];
    switch (node.op) {
      case Op::Constant: return {0, enclose(*graph_.rational(id))};
      case Op::Pi: return {0, enclosure::pi()};
      case Op::Variable: return {node.a, {}};
      case Op::Sum: return sum(graph_.termsOf(id));
      case Op::Power: {
        const Operand logarithm = unary({Op::LogOfBase, 0, {}}, operands_[node.a]);
        return unary({Op::Exp, 0, {}}, binary(Op::Product, operands_[node.b], logarithm));
      }
      default:
        return isBinary(node.op) ? binary(node.op, operands_[node.a], operands_[node.b])
                                 : unary(functionOf(graph_, id), operands_[node.a]);
    }
  }

  Operand sum(const Combination& combination) {
    Interval offset = enclose(combination.constant);
    std::vector<Tape::Term> terms;
    for (const auto& [node, coefficient] : combination.terms) {
      if (const auto& value = operands_[node].constant) {
        offset += enclose(coefficient) * *value;
      } else {
        terms.push_back({enclose(coefficient), operands_[node].slot});
      }
    }
    return terms.empty() ? Operand{0, offset} : appendSum(offset, terms);
  }

  Operand unary(const Unary& function, const Operand& a) {
    if (a.constant && function.isDefinedOn(*a.constant)) return {0, function.value(*a.constant)};
    return {tape_.appendUnary(function, slotOf(a)), {}};
  }

  Operand binary(Op op, const Operand& a, const Operand& b) {
    if (a.constant && b.constant && binary::isDefinedOn(op, *a.constant, *b.constant)) {
      return {0, binary::value(op, *a.constant, *b.constant)};
    }
    if (op == Op::Product && a.constant) return scaled(*a.constant, b.slot);
    if (op == Op::Product && b.constant) return scaled(*b.constant, a.slot);
    if (op == Op::Quotient && b.constant && !contains(*b.constant, 0.0)) return scaled(1.0 / *b.constant, a.slot);
    return {tape_.append({op, slotOf(a), slotOf(b)}), {}};
  }

  std::uint32_t slotOf(const Operand& a) { return a.constant ? appendSum(*a.constant, {}).slot : a.slot; }

  Operand scaled(const Interval& factor, std::uint32_t slot) { return appendSum(Interval(0.0), {{factor, slot}}); }

  Operand appendSum(const Interval& offset, const std::vector<Tape::Term>& terms) {
    return {tape_.appendSum(offset, terms), {}};
  }

  const Graph& graph_;
  std::vector<Operand> operands_;
  Tape tape_;
};

}  // namespace

std::uint32_t Tape::append(Step step) {
  steps.push_back(step);
  return static_cast<std::uint32_t>(steps.size() - 1);
}

std::uint32_t Tape::appendSum(const Interval& constant, std::span<const Term> parts) {
  const auto first = static_cast<std::uint32_t>(terms.size());
  terms.push_back({constant, 0});
  for (Term part : parts) {
    part.unit = static_cast<std::int8_t>(
        isPoint(part.coefficient) && magnitude(part.coefficient) == 1 ? part.coefficient.upper() : 0);
    terms.push_back(part);
  }
  return append({Op::Sum, first, static_cast<std::uint32_t>(terms.size())});
}

std::uint32_t Tape::appendUnary(const Unary& function, std::uint32_t operand) {
  functions.push_back(function);
  return append({function.op, operand, static_cast<std::uint32_t>(functions.size() - 1)});
}

Interval Tape::valueOf(const Step& step, std::span<const Interval> slots) const {
  if (step.op == Op::Sum) return sumOf(step, slots);
  return isBinary(step.op) ? binary::value(step.op, slots[step.a], slots[step.b])
                           : functions[step.b].value(slots[step.a]);
}

Interval Tape::fill(std::span<Interval> slots) const {
  const Step* const all_steps = steps.data();
  for (std::size_t slot = variable_count; slot < slots.size(); ++slot) {
    const Step step = all_steps[slot];
    if (step.op == Op::Sum) {
      slots[slot] = sumOf(step, slots);
    } else if (step.op == Op::Product) {
      slots[slot] = (slots[step.a] * Packed(slots[step.b])).interval();
    } else if (step.op == Op::IntegerPower && functions[step.b].isSquare()) {
      slots[slot] = enclosure::square(slots[step.a]);
    } else {
      slots[slot] = isBinary(step.op) ? binary::value(step.op, slots[step.a], slots[step.b])
                                      : functions[step.b].value(slots[step.a]);
      if (isEmpty(slots[slot])) return Interval::empty();
    }
  }
  return slots.back();
}

Unary functionOf(const Graph& graph, NodeId node) {
  Unary function{graph[node].op, 0, {}};
  if (function.op == Op::IntegerPower) {
    function.power = static_cast<int>(graph.rational(graph[node].b)->get_num().get_si());
  } else if (function.op == Op::RealPower) {
    function.exponent = enclose(*graph.rational(graph[node].b));
  }
  return function;
}

Tape transcribe(const Formula& formula, std::size_t variable_count) {
  return Transcriber(formula.graph, variable_count).run(formula.root);
}

Tape transcribe(const Formula& formula, std::size_t variable_count, std::vector<std::optional<std::uint32_t>>& slots) {
  return Transcriber(formula.graph, variable_count).run(formula.root, &slots);
}

Tape compile(const Formula& formula, std::size_t variable_count) {
  Formula merged;
  Graph& graph = merged.graph;
  std::unordered_map<NodeId, NodeId> flattened;
  const auto flat = [&](NodeId id) {
    if (graph[id].op != Op::Sum) return id;
    const auto [entry, is_new] = flattened.try_emplace(id);
    if (is_new) entry->second = graph.sum(graph.flatten(id));
    return entry->second;
  };
  merged.root = flat(graph.rewrite(formula.graph, formula.root, {}, [&](NodeId node, NodeId a, NodeId b) {
    const NodeId first = flat(a);
    return graph.rebuild(formula.graph, node, first, flat(b));
  }));
  return transcribe(merged, variable_count);
}

}  // namespace polybb
