// The constructors of Graph. Each rewrite keeps both the value and the set where the expression is defined.
#include <algorithm>
#include <stdexcept>

#include "expr/functions.hpp"
#include "expr/graph.hpp"
#include "numeric/rational_sum.hpp"

namespace polybb {
namespace {

// A larger constant stays a formula, so that repeated squaring cannot exhaust the memory.
constexpr std::size_t kLargestFoldedBits = 100'000;

bool canRaise(const Rational& base, long exponent) {
  return (base != 0 || exponent >= 0) && bitSize(base) * std::abs(exponent) <= kLargestFoldedBits;
}

Rational raise(const Rational& base, long exponent) {
  Rational result;
  mpz_pow_ui(result.get_num_mpz_t(), base.get_num_mpz_t(), std::abs(exponent));
  mpz_pow_ui(result.get_den_mpz_t(), base.get_den_mpz_t(), std::abs(exponent));
  return exponent < 0 ? Rational(1 / result) : result;
}

bool areSmall(const Rational& a, const Rational& b) { return bitSize(a) + bitSize(b) <= kLargestFoldedBits; }

}  // namespace

NodeId Graph::constant(const Rational& value) { return intern({Op::Constant, internNumber(value)}); }

NodeId Graph::pi() { return intern({Op::Pi}); }

NodeId Graph::variable(std::uint32_t index) { return intern({Op::Variable, index}); }

Graph::StoredTerm Graph::splitFactor(NodeId id) const {
  if (nodes_[id].op == Op::Sum && nodes_[id].b == 2) {
    const auto stored = storedTerms(nodes_[id]);
    if (stored[0].number == kZero && stored[1].number != kZero) return stored[1];
  }
  return {id, kOne};
}

std::uint32_t Graph::productOf(std::uint32_t a, std::uint32_t b) {
  if (a == kOne || b == kOne) return a == kOne ? b : a;
  return internNumber(numbers_[a] * numbers_[b]);
}

NodeId Graph::scaleBy(std::uint32_t factor, NodeId a) {
  if (nodes_[a].op == Op::Constant) return intern({Op::Constant, productOf(factor, nodes_[a].a)});
  const auto [inner, inner_factor] = splitFactor(a);
  factor = productOf(factor, inner_factor);
  if (factor == kOne) return inner;
  if (factor == kZero && isTotal(inner)) return intern({Op::Constant, kZero});
  terms_.insert(terms_.end(), {{0, kZero}, {inner, factor}});
  return intern({Op::Sum, static_cast<std::uint32_t>(terms_.size() - 2), 2});
}

std::pair<NodeId, long> Graph::splitPower(NodeId id) const {
  const Node& node = nodes_[id];
  if (node.op == Op::IntegerPower && *rational(node.b) > 0) return {node.a, rational(node.b)->get_num().get_si()};
  return {id, 1};
}

NodeId Graph::sum(const Combination& combination) {
  RationalSum constants(combination.constant);
  std::vector<StoredTerm> terms;
  terms.reserve(combination.terms.size());
  for (const auto& [node, coefficient] : combination.terms) {
    if (const Rational* value = rational(node)) {
      constants += coefficient * *value;
    } else {
      const auto [inner, factor] = splitFactor(node);
      terms.push_back({inner, productOf(internNumber(coefficient), factor)});
    }
  }
  std::ranges::sort(terms, {}, &StoredTerm::node);
  const Rational offset = std::move(constants).total();

  const auto first = static_cast<std::uint32_t>(terms_.size());
  terms_.push_back({0, internNumber(offset)});
  for (auto it = terms.begin(); it != terms.end();) {
    StoredTerm merged = *it++;
    if (it != terms.end() && it->node == merged.node) {
      RationalSum total(numbers_[merged.number]);
      for (; it != terms.end() && it->node == merged.node; ++it) total += numbers_[it->number];
      merged.number = internNumber(std::move(total).total());
    }
    if (merged.number != kZero || !isTotal(merged.node)) terms_.push_back(merged);
  }

  const auto count = static_cast<std::uint32_t>(terms_.size() - first);
  const StoredTerm last = terms_.back();
  if (count > 2 || (count == 2 && (offset != 0 || last.number != kOne))) return intern({Op::Sum, first, count});
  terms_.resize(first);
  return count == 1 ? constant(offset) : last.node;
}

NodeId Graph::add(NodeId a, NodeId b) { return sum({0, {{a, 1}, {b, 1}}}); }

NodeId Graph::subtract(NodeId a, NodeId b) { return sum({0, {{a, 1}, {b, -1}}}); }

NodeId Graph::scale(const Rational& factor, NodeId a) { return scaleBy(internNumber(factor), a); }

NodeId Graph::multiply(NodeId a, NodeId b) {
  if (rational(b) != nullptr) std::swap(a, b);
  const auto factor_of = [&](NodeId id) { return rational(id) != nullptr ? nodes_[id].a : splitFactor(id).number; };
  const std::uint32_t left_factor = factor_of(a);
  const std::uint32_t right_factor = factor_of(b);
  if (!areSmall(numbers_[left_factor], numbers_[right_factor])) return intern({Op::Product, a, b});
  if (rational(a) != nullptr) return scaleBy(left_factor, b);
  const NodeId product = multiplyUnscaled(splitFactor(a).node, splitFactor(b).node);
  return scaleBy(productOf(left_factor, right_factor), product);
}

NodeId Graph::multiplyUnscaled(NodeId a, NodeId b) {
  if (a > b) std::swap(a, b);
  const auto [a_base, a_exponent] = splitPower(a);
  const auto [b_base, b_exponent] = splitPower(b);
  if (a_base == b_base && a_exponent + b_exponent <= kLargestIntegerExponent) {
    return integerPower(a_base, a_exponent + b_exponent);
  }
  // x^k * log(c x) is bounded near zero, which its two factors do not show.
  for (const auto& [power, logarithm] : {std::pair(a, b), std::pair(b, a)}) {
    if (nodes_[logarithm].op != Op::Log) continue;
    const NodeId argument = nodes_[logarithm].a;
    const auto [inner, factor] = splitFactor(argument);
    const auto [base, exponent] = inner == power ? std::pair(power, 1L) : splitPower(power);
    if (inner != base) continue;
    const NodeId bounded = scale(1 / numbers_[factor], intern({Op::XLogX, argument}));
    return exponent == 1 ? bounded : multiply(integerPower(base, exponent - 1), bounded);
  }
  return intern({Op::Product, a, b});
}

NodeId Graph::divide(NodeId a, NodeId b) {
  if (const Rational* divisor = rational(b); divisor != nullptr && *divisor != 0) {
    return multiply(a, constant(1 / *divisor));
  }
  if (rational(a) != nullptr) return multiply(a, integerPower(b, -1));
  const auto [above, above_factor] = splitFactor(a);
  const auto [below, below_factor] = splitFactor(b);
  if (!areSmall(numbers_[above_factor], numbers_[below_factor])) return intern({Op::Quotient, a, b});
  return scale(numbers_[above_factor] / numbers_[below_factor], intern({Op::Quotient, above, below}));
}

NodeId Graph::integerPower(NodeId base, long exponent) {
  if (exponent == 0) return sum({1, {{base, 0}}});
  if (exponent == 1) return base;
  if (const Rational* value = rational(base); value != nullptr && canRaise(*value, exponent)) {
    return constant(raise(*value, exponent));
  }
  StoredTerm scaled = splitFactor(base);
  // A factor stays inside where its power might leave the range of doubles.
  if (bitSize(numbers_[scaled.number]) * std::abs(exponent) > 400) scaled = {base, kOne};
  NodeId inner = scaled.node;
  const std::uint32_t factor = scaled.number == kOne ? kOne : internNumber(raise(numbers_[scaled.number], exponent));
  if (const auto [root, inner_exponent] = splitPower(inner);
      std::abs(inner_exponent * exponent) <= kLargestIntegerExponent) {
    inner = root;
    exponent *= inner_exponent;
  }
  if (exponent % 2 == 0 && nodes_[inner].op == Op::Abs) inner = nodes_[inner].a;
  return scaleBy(factor, intern({Op::IntegerPower, inner, constant(exponent)}));
}

NodeId Graph::power(NodeId base, NodeId exponent) {
  const Rational* value = rational(exponent);
  if (value == nullptr) return variablePower(base, exponent);
  if (*value == Rational(1, 2)) return unary(Op::Sqrt, base);
  if (value->get_den() != 1) return intern({Op::RealPower, base, exponent});
  if (abs(*value) > kLargestIntegerExponent) throw std::overflow_error("an integer exponent exceeds 1e9");
  return integerPower(base, value->get_num().get_si());
}

NodeId Graph::variablePower(NodeId base, NodeId exponent) {
  if (isWholeExponent(exponent)) return intern({Op::Power, base, exponent});
  const Rational* degree = rational(exponent);
  if (const Rational* value = rational(base)) {
    if (*value == 0) return scale(0, unary(Op::Log, exponent));  // zero where the exponent is positive
    if (*value == 1) return integerPower(exponent, 0);
    if (*value > 0 && degree != nullptr && abs(*degree) < 1000) return power(base, exponent);
  }
  if (degree != nullptr && degree->get_den() != 1) return power(base, exponent);
  // Where the base is zero the exponent is too, so the logarithm loses no point.
  if (splitFactor(base).node == splitFactor(exponent).node) {
    return unary(Op::Exp, multiply(exponent, unary(Op::Log, base)));
  }
  return intern({Op::Power, base, exponent});
}

NodeId Graph::unary(Op op, NodeId a) {
  if (const Rational* x = rational(a)) {
    if (const auto value = entryOf(op).exact(*x)) return constant(*value);
  }
  if (op == Op::Sqrt) {
    if (const auto [base, exponent] = splitPower(a); exponent == 2) return intern({Op::Abs, base});
  }
  if (op == Op::Log && nodes_[a].op == Op::Exp) return nodes_[a].a;
  return intern({op, a});
}

NodeId Graph::binary(Op op, NodeId a, NodeId b) {
  if (op == Op::Product) return multiply(a, b);
  if (op == Op::Quotient) return divide(a, b);
  if (op == Op::Power) return variablePower(a, b);
  if (op == Op::Atan2) return intern({op, a, b});
  if (a == b) return a;
  if (rational(a) != nullptr && rational(b) != nullptr) return (*rational(a) < *rational(b)) == (op == Op::Min) ? a : b;
  return intern({op, std::min(a, b), std::max(a, b)});
}

NodeId Graph::rebuild(const Graph& source, NodeId node, NodeId a, NodeId b) {
  const Node original = source[node];
  if (original.op == Op::IntegerPower || original.op == Op::RealPower) {
    return power(a, constant(*source.rational(original.b)));
  }
  return isBinary(original.op) ? binary(original.op, a, b) : unary(original.op, a);
}

}  // namespace polybb
