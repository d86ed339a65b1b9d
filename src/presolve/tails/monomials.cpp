#include "presolve/tails/monomials.hpp"

#include <map>
#include <optional>

#include "expr/tape.hpp"
#include "presolve/algebra/expansion.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

// Where a node is defined on the box, its size is at most `scale` times the product of |variable|^exponent.
struct PowerProduct {
  std::map<std::uint32_t, Rational> exponents;  // of unbounded variables, and positive
  Rational scale = 1;
  bool looks_positive = true;
};

// A bounded factor is at most a whole power of its bound, or of 1.
std::optional<PowerProduct> powerProductOf(const Graph& graph, NodeId root, const Box& box) {
  PowerProduct product;
  std::vector<std::pair<NodeId, Rational>> factors{{root, 1}};
  for (std::size_t visits = 0; !factors.empty(); ++visits) {
    const auto [id, exponent] = factors.back();
    factors.pop_back();
    const Graph::Node& node = graph[id];
    if (sgn(exponent) <= 0 || exponent > tuning::kMostMonomialDegree || visits > tuning::kMostNodesOfMonomial)
      return std::nullopt;
    if (node.op == Op::Product) {
      factors.insert(factors.end(), {{node.a, exponent}, {node.b, exponent}});
    } else if (node.op == Op::IntegerPower || node.op == Op::RealPower) {
      factors.emplace_back(node.a, exponent * *graph.rational(node.b));
    } else if (node.op == Op::Sqrt || node.op == Op::Abs) {
      factors.emplace_back(node.a, node.op == Op::Sqrt ? Rational(exponent / 2) : exponent);
    } else if (node.op == Op::Variable || isUnary(node.op)) {
      const Interval range = node.op == Op::Variable ? box[node.a] : functionOf(graph, id).value(wholeLine());
      if (range.lower() < 0 && exponent.get_den() == 1 && exponent.get_num() % 2 != 0) product.looks_positive = false;
      if (isBounded(range)) {
        for (int k = 0; k < exponent; ++k) product.scale *= std::max(1.0, magnitude(range));
      } else if (node.op == Op::Variable) {
        product.exponents[node.a] += exponent;
      } else {
        return std::nullopt;
      }
    } else {
      return std::nullopt;
    }
  }
  return product;
}

// Young's inequality: a product of sizes with exponents that add up to d is at most the sum of exponent / d * size^d.
// A term that looks positive is better kept.
bool addSeparated(Graph& graph, const Combination::Term& term, const Box& box, Combination& sum) {
  const std::optional<PowerProduct> product = powerProductOf(graph, term.node, box);
  if (!product || product->exponents.size() < 2 || (term.coefficient >= 0 && product->looks_positive)) return false;
  const auto& exponents = product->exponents;
  const Rational size = abs(term.coefficient) * product->scale;
  Rational degree;
  for (const auto& factor : exponents) degree += factor.second;
  for (const auto& [i, exponent] : exponents) {
    const NodeId power = graph.power(graph.unary(Op::Abs, graph.variable(i)), graph.constant(degree));
    sum.terms.push_back({power, -size * exponent / degree});
  }
  return true;
}

}  // namespace

bool expandPolynomials(Formula& formula) {
  Graph& graph = formula.graph;
  Algebra algebra(graph, tuning::kMostMonomialProducts);
  Combination sum = graph.flatten(formula.root);
  bool has_changed = false;
  for (Combination::Term& term : std::exchange(sum.terms, {})) {
    const Expansion expansion = algebra.expand(term.node, Algebra::Depth::PowersOfSums).value_or(Expansion());
    int highest = 0;
    bool is_polynomial = true;
    for (const auto& monomial : expansion) {
      int degree = 0;
      for (const auto& [atom, exponent] : monomial.first) {
        is_polynomial = is_polynomial && graph[atom].op == Op::Variable && exponent > 0;
        highest = std::max(highest, degree += exponent);
      }
    }
    if (!is_polynomial || expansion.size() < 2 || highest <= 2) {
      sum.terms.push_back(std::move(term));
      continue;
    }
    has_changed = true;
    for (const auto& [factors, coefficient] : expansion)
      sum.terms.push_back({productOf(graph, factors), term.coefficient * coefficient});
  }
  formula.root = graph.sum(sum);
  return has_changed;
}

bool separateMonomials(Formula& formula, const Box& box) {
  Combination sum = formula.graph.flatten(formula.root);
  bool has_changed = false;
  for (Combination::Term& term : std::exchange(sum.terms, {})) {
    if (addSeparated(formula.graph, term, box, sum)) {
      has_changed = true;
    } else {
      sum.terms.push_back(std::move(term));
    }
  }
  formula.root = formula.graph.sum(sum);
  return has_changed;
}

}  // namespace polybb
