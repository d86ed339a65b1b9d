#include "presolve/tails/monomials.hpp"

#include <map>
#include <optional>

#include "expr/tape.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

// The coefficients of monomials, which list each variable as often as it is a factor, in ascending order.
using Expansion = std::map<std::vector<std::uint32_t>, Rational>;

class PolynomialExpander {
 public:
  PolynomialExpander(const Graph& graph, NodeId root, Watchdog& watchdog) : graph_(graph), watchdog_(watchdog) {
    for (const NodeId id : graph.cone(root)) {
      if (auto expansion = work_ < tuning::kMostMonomialProducts ? expand(id) : std::nullopt)
        known_[id] = std::move(*expansion);
    }
  }

  [[nodiscard]] const Expansion* find(NodeId id) const {
    const auto found = known_.find(id);
    return found == known_.end() ? nullptr : &found->second;
  }

 private:
  bool addProduct(Expansion& total, const Expansion& a, const Expansion& b) {
    if ((work_ += a.size() * b.size()) > tuning::kMostMonomialProducts) return false;
    for (const auto& [first, left] : a) {
      watchdog_.poll(500 * b.size());
      for (const auto& [second, right] : b) {
        std::vector<std::uint32_t> factors;
        std::ranges::merge(first, second, std::back_inserter(factors));
        if (factors.size() > tuning::kMostMonomialDegree) return false;
        total[std::move(factors)] += left * right;
      }
    }
    return true;
  }

  std::optional<Expansion> expandPower(const Expansion& base, const Rational& exponent) {
    if (exponent < 1 || exponent > tuning::kMostMonomialDegree) return std::nullopt;
    Expansion total = base;
    for (int k = 1; k < exponent; ++k) {
      if (!addProduct(total, std::exchange(total, {}), base)) return std::nullopt;
    }
    return total;
  }

  std::optional<Expansion> expand(NodeId id) {
    const Graph::Node& node = graph_[id];
    bool has_operands = true;
    graph_.forEachOperand(id, [&](NodeId operand) { has_operands = has_operands && known_.contains(operand); });
    if (!has_operands) return std::nullopt;
    if (node.op == Op::Variable) return Expansion{{{node.a}, 1}};
    if (node.op == Op::IntegerPower) return expandPower(known_[node.a], *graph_.rational(node.b));
    Expansion total;
    if (node.op == Op::Product && addProduct(total, known_[node.a], known_[node.b])) return total;
    if (node.op != Op::Sum) return std::nullopt;
    const Combination sum = graph_.termsOf(id);
    if (sum.constant != 0) total[{}] = sum.constant;
    for (const auto& [term, coefficient] : sum.terms) {
      if (!addProduct(total, {{{}, coefficient}}, known_[term])) return std::nullopt;
    }
    return total;
  }

  const Graph& graph_;
  Watchdog& watchdog_;
  std::map<NodeId, Expansion> known_;
  std::size_t work_ = 0;
};

// Powers are made first, so that the graph sees them.
NodeId productOf(Graph& graph, std::span<const std::uint32_t> factors) {
  NodeId product = graph.constant(1);
  while (!factors.empty()) {
    const std::ptrdiff_t count = std::ranges::count(factors, factors.front());
    product = graph.multiply(product, graph.power(graph.variable(factors.front()), graph.constant(count)));
    factors = factors.subspan(count);
  }
  return product;
}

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

bool expandPolynomials(Formula& formula, Watchdog& watchdog) {
  Graph& graph = formula.graph;
  const PolynomialExpander expander(graph, formula.root, watchdog);
  Combination sum = graph.flatten(formula.root);
  const auto is_high = [](const auto& monomial) { return monomial.first.size() > 2; };
  bool has_changed = false;
  for (Combination::Term& term : std::exchange(sum.terms, {})) {
    const Expansion* expansion = expander.find(term.node);
    if (expansion == nullptr || expansion->size() < 2 || std::ranges::none_of(*expansion, is_high)) {
      sum.terms.push_back(std::move(term));
      continue;
    }
    has_changed = true;
    for (const auto& [factors, coefficient] : *expansion)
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
