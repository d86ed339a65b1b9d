#include "presolve/whole_values.hpp"

#include "expr/evaluator.hpp"
#include "support/ambient_limits.hpp"

namespace polybb {
namespace {

// A number of which a node takes only whole multiples, wherever it is defined and the integers are whole.
using Unit = std::optional<Rational>;

Unit commonUnit(const Unit& a, const Unit& b) {
  if (!a || !b) return std::nullopt;
  return Rational(gcd(a->get_num(), b->get_num()), lcm(a->get_den(), b->get_den()));
}

Unit unitOfTerms(std::span<const Combination::Term> terms, const std::vector<Unit>& units) {
  Unit common = Rational(0);
  for (const auto& [node, coefficient] : terms) {
    if (coefficient != 0) common = units[node] ? commonUnit(common, Rational(coefficient * *units[node])) : Unit();
  }
  return common;
}

Unit unitOf(const Graph& graph, NodeId id, const Domain& domain, const std::vector<Unit>& units) {
  const Graph::Node node = graph[id];
  switch (node.op) {
    case Op::Constant: return Rational(abs(*graph.rational(id)));
    case Op::Variable: return domain.isInteger(node.a) ? Unit(1) : std::nullopt;
    case Op::Floor:
    case Op::Step: return Rational(1);
    case Op::Abs: return units[node.a];
    case Op::Min:
    case Op::Max: return commonUnit(units[node.a], units[node.b]);
    case Op::Product: return units[node.a] && units[node.b] ? Unit(*units[node.a] * *units[node.b]) : std::nullopt;
    case Op::IntegerPower: {
      const Unit& base = units[node.a];
      const Rational& exponent = *graph.rational(node.b);
      if (!base || exponent < 0) return std::nullopt;
      return exponent == 2 ? Unit(*base * *base) : base->get_den() == 1 ? base : std::nullopt;
    }
    case Op::Sum: {
      const Combination sum = graph.termsOf(id);
      return commonUnit(sum.constant, unitOfTerms(sum.terms, units));
    }
    default: return std::nullopt;
  }
}

std::vector<Unit> unitsOf(const Graph& graph, std::span<const NodeId> cone, const Domain& domain) {
  constexpr std::size_t kMostBits = 1000;  // repeated squaring would exhaust the memory
  std::vector<Unit> units(graph.size());
  for (const NodeId id : cone) {
    pollAmbient(100);
    units[id] = unitOf(graph, id, domain, units);
    if (units[id] && bitSize(*units[id]) > kMostBits) units[id].reset();
  }
  return units;
}

// On the variables' ranges; the whole line if it is defined nowhere. Needs RoundUpward.
[[gnu::noinline]] Interval declaredRangeOf(const Graph& graph, NodeId node, const Domain& domain) {
  Formula part;
  Box box;
  part.root = part.graph.rewrite(graph, node, [&](std::uint32_t i) {
    box.push_back(enclose(domain.variables[i].range));
    return part.graph.variable(static_cast<std::uint32_t>(box.size() - 1));
  });
  if (std::ranges::any_of(box, isEmpty)) return wholeLine();
  const Interval range = Evaluator(transcribe(part, box.size())).value(box);
  return isEmpty(range) ? wholeLine() : range;
}

// For a whole n, x^n is |x|^n, negated if x is negative and n is odd. At n = 0 it is 1 for any x, so 1 is added to the
// base there. What the ranges rule out is left out.
NodeId wholePower(Graph& graph, NodeId x, NodeId n, const Domain& domain) {
  Interval bases;
  Interval exponents;
  {
    const RoundUpward upward;
    bases = declaredRangeOf(graph, x, domain);
    exponents = declaredRangeOf(graph, n, domain);
  }
  NodeId size = bases.lower() < 0 ? graph.unary(Op::Abs, x) : x;
  if (contains(bases, 0.0) && contains(exponents, 0.0))
    size = graph.sum({1, {{size, 1}, {graph.unary(Op::Step, graph.unary(Op::Abs, n)), -1}}});
  const NodeId power = graph.variablePower(size, n);
  if (bases.lower() >= 0) return power;
  const NodeId is_odd = graph.sum({0, {{n, 1}, {graph.unary(Op::Floor, graph.scale(Rational(1, 2), n)), -2}}});
  const NodeId is_negated = graph.multiply(graph.unary(Op::Step, graph.negate(x)), is_odd);
  return graph.multiply(power, graph.sum({1, {{is_negated, -2}}}));
}

bool isBinaryVariable(const Graph::Node& node, const Domain& domain) {
  if (node.op != Op::Variable || !domain.isInteger(node.a)) return false;
  const Range& range = domain.variables[node.a].range;
  return range.lower && *range.lower > -1 && range.upper && *range.upper < 2;
}

}  // namespace

double Lattice::leastValueFrom(double bound) const {
  if (!(std::abs(bound) < kLargest)) return bound;
  const double steps = std::ceil(((bound - offset) / step).lower());
  return std::max(bound, (offset + steps * step).lower());
}

std::optional<Lattice> latticeOfObjective(const Model& model) {
  const Graph& graph = model.guarded.graph;
  if (model.domain.isContinuous() && !graph.hasJumps(model.objective)) return std::nullopt;
  const Combination sum = graph.flatten(model.objective);
  const Unit unit = unitOfTerms(sum.terms, unitsOf(graph, graph.cone(model.objective), model.domain));
  if (!unit || !(enclose(*unit).lower() > 0)) return std::nullopt;
  return Lattice{enclose(sum.constant), enclose(*unit)};
}

void rewritePowersOfIntegers(Graph& graph, const Domain& domain, std::span<NodeId* const> roots, Passes& passes) {
  std::vector<NodeId> first_roots;
  for (const NodeId* root : roots) first_roots.push_back(*root);
  const std::vector<NodeId> cone = graph.cone(first_roots);
  std::vector<NodeId> copies(graph.size());
  // A square stays beside the products of its base, with which it may be convex.
  std::vector<bool> is_factor(graph.size());
  for (const NodeId id : cone) {
    if (graph[id].op == Op::Product) is_factor[graph[id].a] = is_factor[graph[id].b] = true;
  }
  const auto is_idle_power = [&](const Graph::Node& node) {
    return node.op == Op::IntegerPower && isBinaryVariable(graph[node.a], domain) &&
           *graph.rational(node.b) > (is_factor[node.a] ? 2 : 0);
  };
  for (const NodeId id : cone) {
    pollAmbient(100);
    const Graph::Node node = graph[id];
    bool has_changed = false;
    graph.forEachOperand(id, [&](NodeId operand) { has_changed = has_changed || copies[operand] != operand; });
    if (node.op == Op::Power && graph.isWholeExponent(node.b)) {
      copies[id] = wholePower(graph, copies[node.a], copies[node.b], domain);
    } else if (is_idle_power(node)) {
      passes.note(Pass::PowersOfBinaries, 1);
      copies[id] = node.a;
    } else if (!has_changed) {
      copies[id] = id;
    } else if (node.op == Op::Sum) {
      Combination sum = graph.termsOf(id);
      for (Combination::Term& term : sum.terms) term.node = copies[term.node];
      copies[id] = graph.sum(sum);
    } else {
      copies[id] = graph.rebuild(graph, id, copies[node.a], isBinary(node.op) ? copies[node.b] : 0);
    }
  }
  for (NodeId* root : roots) *root = copies[*root];
}

}  // namespace polybb
