#include "presolve/algebra/expansion.hpp"

#include <algorithm>
#include <utility>

#include "support/ambient_limits.hpp"
#include "tuning/formulas.hpp"

namespace polybb {
namespace {

// Writes a sum as a factor times a node.
std::pair<Rational, NodeId> withoutLeadingFactor(Graph& graph, NodeId sum) {
  Combination flat = graph.flatten(sum);
  const auto leading = std::ranges::find_if(flat.terms, [](const auto& term) { return term.coefficient != 0; });
  const Rational factor = leading == flat.terms.end() ? Rational(1) : leading->coefficient;
  flat.constant /= factor;
  for (auto& term : flat.terms) term.coefficient /= factor;
  return {factor, graph.sum(flat)};
}

// The lexicographic order, with the last atom first. Products keep it.
bool hasLowerTerm(const Expansion::value_type& a, const Expansion::value_type& b) {
  return std::lexicographical_compare(a.first.rbegin(), a.first.rend(), b.first.rbegin(), b.first.rend());
}

}  // namespace

void multiplyBy(Factors& product, const Factors& other, int exponent) {
  for (const auto& [atom, own] : other) {
    if ((product[atom] += own * exponent) == 0) product.erase(atom);
  }
}

void addTerm(Expansion& sum, Factors factors, const Rational& coefficient) {
  const auto entry = sum.try_emplace(std::move(factors)).first;
  if ((entry->second += coefficient) == 0) sum.erase(entry);
}

NodeId productOf(Graph& graph, const Factors& factors) {
  NodeId above = graph.constant(1);
  NodeId below = above;
  for (const auto& [atom, exponent] : factors) {
    NodeId& side = exponent > 0 ? above : below;
    side = graph.multiply(side, graph.power(atom, graph.constant(std::abs(exponent))));
  }
  return graph.divide(above, below);
}

bool Algebra::spend(std::size_t monomials) {
  pollAmbient(1000 * monomials);
  monomials_left_ -= std::min(monomials_left_, monomials);
  return monomials_left_ > 0;
}

std::optional<Algebra::Product> Algebra::factor(NodeId node) {
  struct Visit {
    NodeId node;
    long exponent;
    bool divides;
  };
  Product product;
  std::vector<Visit> pending{{node, 1, false}};
  for (std::size_t visits = 0; !pending.empty(); ++visits) {
    auto [id, exponent, divides] = pending.back();
    pending.pop_back();
    if (visits > tuning::kMostNodesOfProduct || std::abs(exponent) > tuning::kMostDegreeOfProduct) return std::nullopt;
    if (graph_[id].op == Op::Sum) {
      const auto [entry, is_new] = atoms_of_sums_.try_emplace(id);
      if (is_new) entry->second = withoutLeadingFactor(graph_, id);
      const Rational factor = exponent > 0 ? entry->second.first : 1 / entry->second.first;
      for (long k = 0; k < std::abs(exponent); ++k) product.coefficient *= factor;
      if (bitSize(product.coefficient) > tuning::kMostBitsOfProduct) return std::nullopt;
      id = entry->second.second;
    }
    const Graph::Node own = graph_[id];
    if (own.op == Op::Product || own.op == Op::Quotient) {
      const bool is_quotient = own.op == Op::Quotient;
      pending.push_back({own.a, exponent, divides});
      pending.push_back({own.b, is_quotient ? -exponent : exponent, divides || is_quotient});
    } else if (own.op == Op::IntegerPower) {
      const long power = graph_.rational(own.b)->get_num().get_si();
      pending.push_back({own.a, exponent * power, divides || power < 0});
    } else {
      multiplyBy(product.factors, {{id, 1}}, static_cast<int>(exponent));
      conditions_.defined.insert(id);
      if (divides) conditions_.nonzero.insert(id);
    }
  }
  return product;
}

// Later nodes go first. They hold the divisors that may cancel an earlier sum while it is still an atom.
std::optional<NodeId> Algebra::sumToOpen(const Factors& factors, Depth depth) const {
  const auto found = std::find_if(factors.rbegin(), factors.rend(), [&](const auto& entry) {
    return graph_[entry.first].op == Op::Sum && (depth == Depth::Sums ? entry.second == 1 : entry.second > 0);
  });
  return found == factors.rend() ? std::nullopt : std::optional(found->first);
}

bool Algebra::addOpened(Expansion& total, const Factors& others, const Rational& coefficient, NodeId sum) {
  if (!opened_.contains(sum)) {
    const Combination flat = graph_.flatten(sum);
    Expansion terms;
    addTerm(terms, {}, flat.constant);
    for (const auto& [node, weight] : flat.terms) {
      std::optional<Product> product = factor(node);
      if (!product) return false;
      addTerm(terms, std::move(product->factors), weight * product->coefficient);
    }
    opened_[sum] = std::move(terms);
  }
  if (!spend(opened_[sum].size()) || bitSize(coefficient) > tuning::kMostBitsOfProduct) return false;
  for (const auto& [factors, weight] : opened_[sum]) {
    Factors product = others;
    multiplyBy(product, factors);
    addTerm(total, std::move(product), coefficient * weight);
  }
  return true;
}

// Each round opens one sum in every product, so that equal products merge before the next.
std::optional<Expansion> Algebra::expand(NodeId node, Depth depth) {
  Expansion total;
  Expansion pending;
  if (!addOpened(pending, {}, 1, node)) return std::nullopt;
  while (!pending.empty()) {
    for (const auto& [factors, coefficient] : std::exchange(pending, {})) {
      const std::optional<NodeId> sum = sumToOpen(factors, depth);
      Factors others = factors;
      if (sum) multiplyBy(others, {{*sum, -1}});
      if (!sum) {
        addTerm(total, std::move(others), coefficient);
      } else if (!addOpened(pending, others, coefficient, *sum)) {
        return std::nullopt;
      }
    }
  }
  return total;
}

// At each turn, the first dividend is quotient * divisor + the present one.
std::optional<Expansion> Algebra::divide(Expansion dividend, const Expansion& divisor) {
  if (divisor.empty()) return std::nullopt;
  const auto& lead = *std::ranges::max_element(divisor, hasLowerTerm);
  Expansion quotient;
  while (!dividend.empty()) {
    const auto& highest = *std::ranges::max_element(dividend, hasLowerTerm);
    const Rational ratio = highest.second / lead.second;
    Factors factors = highest.first;
    multiplyBy(factors, lead.first, -1);
    if (std::ranges::any_of(factors, [](const auto& entry) { return entry.second < 0; }) ||
        !spend(divisor.size() + dividend.size() / 16) || bitSize(ratio) > tuning::kMostBitsOfProduct) {
      return std::nullopt;
    }
    for (const auto& [own, weight] : divisor) {
      Factors product = factors;
      multiplyBy(product, own);
      addTerm(dividend, std::move(product), -ratio * weight);
    }
    addTerm(quotient, std::move(factors), ratio);
  }
  return quotient;
}

// At each turn, the first square is scale * root^2 + the present one. A new term t adds scale * t * (2 root + t).
std::optional<std::pair<Expansion, Rational>> Algebra::squareRoot(Expansion square) {
  if (square.empty()) return std::nullopt;
  auto [lead, scale] = std::pair<Factors, Rational>(*std::ranges::max_element(square, hasLowerTerm));
  square.erase(lead);
  for (auto& factor : lead) {
    if (factor.second % 2 != 0) return std::nullopt;
    factor.second /= 2;
  }
  Expansion root{{lead, 1}};
  while (!square.empty()) {
    auto [factors, weight] = std::pair<Factors, Rational>(*std::ranges::max_element(square, hasLowerTerm));
    multiplyBy(factors, lead, -1);
    weight /= 2 * scale;
    if (std::ranges::any_of(factors, [](const auto& entry) { return entry.second < 0; }) || !spend(root.size()))
      return std::nullopt;
    Expansion partner = root;
    addTerm(root, factors, weight);
    for (const auto& [own, coefficient] : root) addTerm(partner, own, coefficient);
    for (const auto& [own, coefficient] : partner) {
      Factors product = factors;
      multiplyBy(product, own);
      addTerm(square, std::move(product), -scale * weight * coefficient);
    }
  }
  return std::pair(std::move(root), std::move(scale));
}

// A sum that was opened is defined where its terms are, and their atoms have been met.
Algebra::Conditions Algebra::takeConditions() {
  for (const auto& entry : std::exchange(opened_, {})) {
    if (graph_[entry.first].op == Op::Sum) conditions_.defined.erase(entry.first);
  }
  return std::exchange(conditions_, {});
}

}  // namespace polybb
