#include "presolve/algebra/fractions.hpp"

#include <unordered_set>

#include "expr/binary.hpp"
#include "expr/tape.hpp"
#include "support/ambient_limits.hpp"
#include "tuning/formulas.hpp"

namespace polybb {
namespace {

bool isArithmetic(Op op) { return op == Op::Sum || op == Op::Product || op == Op::Quotient || op == Op::IntegerPower; }

bool isDivision(const Graph& graph, NodeId id) {
  const Graph::Node& node = graph[id];
  if (node.op == Op::Quotient) return graph.hasVariables(node.b);
  return node.op == Op::IntegerPower && *graph.rational(node.b) < 0 && graph.hasVariables(node.a);
}

std::size_t nonlinearStepsOf(const Formula& formula) {
  return std::ranges::count_if(formula.graph.cone(formula.root),
                               [&](NodeId id) { return formula.graph[id].op > Op::Sum; });
}

// A graph under construction, and what is known of its nodes on the box.
class Workbench {
 public:
  Workbench(const Box& box, std::size_t source_size)
      : algebra(graph, std::min(tuning::kMonomialsPerNode * source_size, tuning::kMostMonomialsOfFractions)),
        box_(box) {}

  struct Facts {
    Interval range = wholeLine();  // where it is defined
    bool divides = false;          // by arithmetic alone, outside any function
  };
  Facts factsOf(NodeId node) {
    while (facts_.size() <= node) facts_.push_back(findFacts(static_cast<NodeId>(facts_.size())));
    return facts_[node];
  }

  // `result` came from the algebra, and has the factors `kept`. This adds, with the coefficient 0, what it has lost of
  // the conditions. Graph::sum() drops those that are total.
  NodeId withDomain(NodeId result, const Algebra::Conditions& conditions, const Algebra::Conditions& kept) {
    Combination total{0, {{result, 1}}};
    for (const NodeId atom : conditions.nonzero) {
      if (kept.nonzero.contains(atom) || !contains(factsOf(atom).range, 0.0)) continue;
      total.terms.push_back({graph.power(atom, graph.constant(-1)), 0});
    }
    for (const NodeId atom : conditions.defined) {
      factsOf(atom);
      if (!kept.defined.contains(atom)) total.terms.push_back({atom, 0});
    }
    return graph.sum(total);
  }

  Graph graph;
  Algebra algebra;

 private:
  // Also tells the graph of the nodes that are defined on all of the box.
  Facts findFacts(NodeId id) {
    pollAmbient(200);
    const Graph::Node node = graph[id];
    Facts facts{wholeLine(), isDivision(graph, id)};
    bool is_total = node.op != Op::Power && !constrains(node.op);
    graph.forEachOperand(id, [&](NodeId operand) {
      is_total = is_total && graph.isTotal(operand);
      facts.divides = facts.divides || (isArithmetic(node.op) && facts_[operand].divides);
    });
    if (node.op == Op::Variable) {
      facts.range = box_[node.a];
    } else if (node.op == Op::Constant || node.op == Op::Pi) {
      facts.range = node.op == Op::Pi ? enclosure::pi() : enclose(*graph.rational(id));
    } else if (node.op == Op::Sum) {
      const Combination sum = graph.termsOf(id);
      facts.range = enclose(sum.constant);
      for (const auto& term : sum.terms) facts.range += enclose(term.coefficient) * facts_[term.node].range;
    } else if (isUnary(node.op)) {
      facts.range = functionOf(graph, id).value(facts_[node.a].range);
      is_total = is_total && functionOf(graph, id).isDefinedOn(facts_[node.a].range);
    } else if (node.op != Op::Power) {
      facts.range = binary::value(node.op, facts_[node.a].range, facts_[node.b].range);
      is_total = is_total && binary::isDefinedOn(node.op, facts_[node.a].range, facts_[node.b].range);
    }
    if (isEmpty(facts.range)) facts.range = wholeLine();
    if (is_total) graph.declareTotal(id);
    return facts;
  }

  const Box& box_;
  std::vector<Facts> facts_;
};

void noteFactors(Algebra::Conditions& kept, const Factors& factors) {
  for (const auto& [atom, exponent] : factors) {
    kept.defined.insert(atom);
    if (exponent < 0) kept.nonzero.insert(atom);
  }
}

// Horner's scheme, by the atom that most terms have. Exponents are positive.
NodeId nested(Graph& graph, Expansion polynomial) {
  Combination total;
  while (!polynomial.empty()) {
    pollAmbient(100 * polynomial.size());
    std::map<NodeId, std::size_t> counts;
    for (const auto& term : polynomial) {
      for (const auto& factor : term.first) ++counts[factor.first];
    }
    const auto most = std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
    if (most == counts.end() || most->second < 2) break;
    Expansion inner;
    std::erase_if(polynomial, [&](const auto& term) {
      if (!term.first.contains(most->first)) return false;
      Factors others = term.first;
      multiplyBy(others, {{most->first, -1}});
      inner[std::move(others)] = term.second;
      return true;
    });
    total.terms.push_back({graph.multiply(most->first, nested(graph, std::move(inner))), 1});
  }
  for (const auto& [factors, coefficient] : polynomial) total.terms.push_back({productOf(graph, factors), coefficient});
  return graph.sum(total);
}

class FractionCollector {
 public:
  FractionCollector(const Box& box, std::size_t source_size) : bench_(box, source_size) {}

  Formula run(const Formula& source) && {
    const NodeId root = collected(graph_.rewrite(source.graph, source.root, {}, [&](NodeId node, NodeId a, NodeId b) {
      const Op op = source.graph[node].op;
      if (op != Op::Product && op != Op::Quotient) a = collected(a);
      if (op != Op::Product && isBinary(op)) b = collected(b);
      return graph_.rebuild(source.graph, node, a, b);
    }));
    return {std::move(graph_), root};
  }

 private:
  // The numerator over each divisor, whose exponents are negative.
  using Fractions = std::map<Factors, Expansion>;

  NodeId collected(NodeId node) {
    if (!bench_.factsOf(node).divides || !bench_.algebra.spend(1)) return node;
    const auto [entry, is_new] = known_.try_emplace(node, node);
    if (!is_new) return entry->second;
    Combination plain = graph_.flatten(node);
    Combination dividing;
    std::erase_if(plain.terms, [&](const Combination::Term& term) {
      const bool divides = bench_.factsOf(term.node).divides;
      if (divides) dividing.terms.push_back(term);
      return divides;
    });
    const NodeId before = graph_.sum(dividing);
    const std::optional<NodeId> after = costOf(before) > 1 ? collect(before) : std::nullopt;
    if (!after || costOf(*after) >= costOf(before)) return node;
    plain.terms.push_back({*after, 1});
    return entry->second = graph_.sum(plain);
  }

  // The products, quotients and powers outside any function.
  std::size_t costOf(NodeId root) {
    std::unordered_set<NodeId> seen;
    std::size_t cost = 0;
    for (std::vector<NodeId> pending{root}; !pending.empty();) {
      const NodeId id = pending.back();
      pending.pop_back();
      if (!isArithmetic(graph_[id].op) || !seen.insert(id).second) continue;
      cost += graph_[id].op == Op::Sum ? 0 : 1;
      graph_.forEachOperand(id, [&](NodeId operand) { pending.push_back(operand); });
    }
    bench_.algebra.spend(seen.size() / 4);
    return cost;
  }

  // In the order of the map, a / d^2 comes before a / d, but not every longer divisor before a shorter one.
  void cancel(Fractions& fractions) {
    for (bool has_cancelled = true; std::exchange(has_cancelled, false);) {
      for (auto& [divisor, numerator] : fractions) {
        for (auto atom = divisor.begin(); atom != divisor.end() && numerator.size() > 1; ++atom) {
          const auto parts = bench_.algebra.expand(atom->first, Algebra::Depth::Sums);
          const auto quotient = parts && isPolynomial(*parts) ? bench_.algebra.divide(numerator, *parts) : std::nullopt;
          if (!quotient) continue;
          Factors rest = divisor;
          multiplyBy(rest, {{atom->first, 1}});
          for (const auto& [factors, coefficient] : *quotient) addTerm(fractions[rest], factors, coefficient);
          numerator.clear();
          has_cancelled = true;
        }
      }
    }
  }

  static bool isPolynomial(const Expansion& sum) {
    return std::ranges::all_of(sum, [](const auto& term) {
      return std::ranges::all_of(term.first, [](const auto& factor) { return factor.second > 0; });
    });
  }

  std::optional<NodeId> collect(NodeId sum) {
    const std::optional<Expansion> expansion = bench_.algebra.expand(sum, Algebra::Depth::Sums);
    const Algebra::Conditions conditions = bench_.algebra.takeConditions();
    if (!expansion) return std::nullopt;
    Fractions fractions;
    for (const auto& [factors, coefficient] : *expansion) {
      std::array<Factors, 2> sides;
      for (const auto& factor : factors) sides[factor.second > 0 ? 1 : 0].insert(factor);
      fractions[sides[0]][sides[1]] = coefficient;
    }
    cancel(fractions);
    bench_.algebra.takeConditions();  // of the divisors' own terms, which come with them
    Combination total;
    Algebra::Conditions kept;
    for (auto& [divisor, numerator] : fractions) {
      if (numerator.empty()) continue;
      noteFactors(kept, divisor);
      for (const auto& term : numerator) noteFactors(kept, term.first);
      Factors below;
      multiplyBy(below, divisor, -1);
      total.terms.push_back({graph_.divide(nested(graph_, std::move(numerator)), productOf(graph_, below)), 1});
    }
    return bench_.withDomain(graph_.sum(total), conditions, kept);
  }

  Workbench bench_;
  Graph& graph_ = bench_.graph;
  std::unordered_map<NodeId, NodeId> known_;
};

class FactorGrouper {
 public:
  FactorGrouper(const Box& box, std::size_t source_size) : bench_(box, source_size) {}

  std::optional<Formula> run(const Formula& source) && {
    bool has_changed = false;
    const NodeId root = graph_.rewrite(source.graph, source.root, {}, [&](NodeId node, NodeId a, NodeId b) {
      const NodeId built = graph_.rebuild(source.graph, node, a, b);
      const Op op = source.graph[node].op;
      const bool may_group = (op == Op::Product || op == Op::Quotient) && bench_.factsOf(built).divides;
      const std::optional<NodeId> grouped = may_group && formOf(built) == kSeveral ? group(built) : std::nullopt;
      has_changed = has_changed || grouped;
      return grouped.value_or(built);
    });
    return has_changed ? std::optional(Formula{std::move(graph_), root}) : std::nullopt;
  }

 private:
  static constexpr NodeId kNone = std::numeric_limits<NodeId>::max();
  static constexpr NodeId kSeveral = kNone - 1;

  // The linear form, with the first coefficient 1, of which the node is a function alone. Only a guide: any grouping
  // of factors is sound.
  NodeId formOf(NodeId root) {
    for (std::vector<NodeId> pending{root}; !pending.empty();) {
      pollAmbient(100);
      const NodeId id = pending.back();
      const std::size_t waiting = pending.size();
      NodeId form = forms_.contains(id) ? forms_[id] : linearFormOf(id);
      const bool is_known = form != kNone;
      graph_.forEachOperand(id, [&](NodeId operand) {
        if (is_known || !graph_.hasVariables(operand)) return;
        const auto found = forms_.find(operand);
        if (found == forms_.end()) return pending.push_back(operand);
        form = form == kNone || form == found->second ? found->second : kSeveral;
      });
      if (pending.size() > waiting) continue;
      forms_[id] = form;
      pending.pop_back();
    }
    return forms_[root];
  }

  NodeId linearFormOf(NodeId id) {
    if (graph_[id].op != Op::Sum) return graph_[id].op == Op::Variable ? id : kNone;
    Combination sum = graph_.flatten(id);
    const auto is_variable = [&](const auto& term) { return graph_[term.node].op == Op::Variable; };
    if (sum.terms.empty() || !std::ranges::all_of(sum.terms, is_variable)) return kNone;
    const Rational leading = sum.terms[0].coefficient;
    for (auto& term : sum.terms) term.coefficient /= leading;
    return graph_.sum({0, std::move(sum.terms)});
  }

  // Writes a sum of exponentials as the one that is farthest from overflowing in the others, times a function of
  // `form`.
  std::optional<std::pair<NodeId, NodeId>> splitExponentials(NodeId atom, NodeId form) {
    const Combination sum = graph_.flatten(atom);
    const auto is_exponential = [&](const auto& term) { return graph_[term.node].op == Op::Exp; };
    if (sum.constant != 0 || sum.terms.size() != 2 || !std::ranges::all_of(sum.terms, is_exponential))
      return std::nullopt;
    std::array terms{sum.terms[0], sum.terms[1]};
    NodeId excess = graph_.sum(graph_.flatten(graph_.subtract(graph_[terms[0].node].a, graph_[terms[1].node].a)));
    if (formOf(excess) != form) return std::nullopt;
    if (const Interval range = bench_.factsOf(excess).range; range.upper() > -range.lower()) {
      std::swap(terms[0], terms[1]);
      excess = graph_.negate(excess);
    }
    if (bench_.factsOf(excess).range.upper() > tuning::kLargestSafeExponent) return std::nullopt;
    return std::pair(terms[1].node,
                     graph_.sum({terms[1].coefficient, {{graph_.unary(Op::Exp, excess), terms[0].coefficient}}}));
  }

  std::optional<NodeId> group(NodeId node) {
    std::optional<Algebra::Product> product = bench_.algebra.factor(node);
    const Algebra::Conditions conditions = bench_.algebra.takeConditions();
    if (!product) return std::nullopt;
    Algebra::Conditions kept;
    noteFactors(kept, product->factors);
    std::map<NodeId, Factors> groups;
    for (const auto& [atom, exponent] : product->factors) groups[formOf(atom)][atom] = exponent;
    const auto has_pole = [&](const auto& factor) {
      return factor.second < 0 && contains(bench_.factsOf(factor.first).range, 0.0);
    };
    const auto is_above = [](const auto& factor) { return factor.second > 0; };
    Factors others = std::exchange(groups[kSeveral], {});
    std::vector<NodeId> quotients;
    for (auto& [form, factors] : groups) {
      const bool may_vanish = form < kSeveral && std::ranges::any_of(factors, has_pole);
      for (const auto& [atom, exponent] : may_vanish ? Factors(others) : Factors()) {
        const auto parts = splitExponentials(atom, form);
        if (!parts || factors.contains(parts->second)) continue;  // a factor that cancelled would take its domain along
        others.erase(atom);
        multiplyBy(others, {{parts->first, exponent}});
        multiplyBy(factors, {{parts->second, exponent}});
      }
      if (may_vanish && std::ranges::any_of(factors, is_above)) {
        quotients.push_back(productOf(graph_, factors));
      } else {
        multiplyBy(others, factors);
      }
    }
    if (quotients.empty()) return std::nullopt;
    NodeId result = productOf(graph_, others);
    for (const NodeId quotient : quotients) result = graph_.multiply(result, quotient);
    return bench_.withDomain(graph_.scale(product->coefficient, result), conditions, kept);
  }

  Workbench bench_;
  Graph& graph_ = bench_.graph;
  std::unordered_map<NodeId, NodeId> forms_;
};

bool hasDivision(const Formula& formula) {
  return std::ranges::any_of(formula.graph.cone(formula.root),
                             [&](NodeId id) { return isDivision(formula.graph, id); });
}

}  // namespace

std::optional<Formula> collectFractions(const Formula& source, const Box& box) {
  if (!hasDivision(source)) return std::nullopt;
  Formula result = FractionCollector(box, source.graph.size()).run(source);
  return nonlinearStepsOf(result) < nonlinearStepsOf(source) ? std::optional(std::move(result)) : std::nullopt;
}

std::optional<Formula> groupVanishingFactors(const Formula& source, const Box& box) {
  return hasDivision(source) ? FactorGrouper(box, source.graph.size()).run(source) : std::nullopt;
}

}  // namespace polybb
