// Storage and traversal. The simplifying constructors are in graph_build.cpp.
#include "expr/graph.hpp"

#include <algorithm>
#include <map>

#include "expr/functions.hpp"
#include "numeric/rational_sum.hpp"
#include "support/ambient_limits.hpp"
#include "support/hash.hpp"

namespace polybb {
namespace {

constexpr std::size_t kWorkOfOneNode = 20;

using polybb::mix;

std::size_t mix(std::size_t hash, const Integer& x) {
  for (std::size_t i = 0; i < mpz_size(x.get_mpz_t()); ++i) {
    hash = mix(hash, mpz_getlimbn(x.get_mpz_t(), static_cast<mp_size_t>(i)));
  }
  return mix(hash, static_cast<std::size_t>(sgn(x)));
}

}  // namespace

Graph::Graph() {
  internNumber(0);
  internNumber(1);
}

std::uint32_t Graph::internNumber(const Rational& value) {
  const std::size_t hash = mix(mix(0, value.get_num()), value.get_den());
  const auto id =
      numbers_by_hash_.findOrAdd(hash, numbers_.size(), [&](auto known) { return numbers_[known] == value; });
  if (id == numbers_.size()) {
    numbers_.push_back(value);
    // Numbers of ordinary length are reckoned with their nodes.
    if (const std::size_t bits = bitSize(value); bits > 256) number_bytes_ += bits / 8;
  }
  return id;
}

// A Sum's terms must be the last ones stored; they are taken back if the node exists already.
NodeId Graph::intern(Node node) {
  const bool is_sum = node.op == Op::Sum;
  pollAmbient(kWorkOfOneNode);
  std::size_t hash = mix(mix(static_cast<std::size_t>(node.op) << 40U, is_sum ? 0 : node.a), node.b);
  if (is_sum) {
    for (const StoredTerm& term : storedTerms(node)) hash = mix(mix(hash, term.node), term.number);
  }
  const NodeId id = nodes_by_hash_.findOrAdd(hash, nodes_.size(), [&](NodeId candidate) {
    const Node& known = nodes_[candidate];
    return known.op == node.op && known.b == node.b &&
           (is_sum ? std::ranges::equal(storedTerms(known), storedTerms(node)) : known.a == node.a);
  });
  if (id == nodes_.size()) {
    nodes_.push_back(node);
    traits_.push_back(traitsOf(id));
  } else if (is_sum) {
    terms_.resize(node.a);
  }
  return id;
}

bool Graph::isWholeByForm(NodeId id) const {
  const Node& node = nodes_[id];
  const auto is_whole = [&](NodeId operand) { return (traits_[operand] & kIsWhole) != 0; };
  const auto is_whole_term = [&](const StoredTerm& term) {
    return term.number == kZero || (is_whole(term.node) && numbers_[term.number].get_den() == 1);
  };
  switch (node.op) {
    case Op::Constant: return rational(id)->get_den() == 1;
    case Op::Abs: return is_whole(node.a);
    case Op::IntegerPower: return is_whole(node.a) && *rational(node.b) >= 0;
    case Op::Product:
    case Op::Min:
    case Op::Max: return is_whole(node.a) && is_whole(node.b);
    case Op::Sum:
      return std::ranges::all_of(storedTerms(node).subspan(1), is_whole_term) &&
             numbers_[storedTerms(node)[0].number].get_den() == 1;
    default: return jumps(node.op);
  }
}

std::uint8_t Graph::traitsOf(NodeId id) const {
  std::uint8_t traits = 0;
  forEachOperand(id, [&](NodeId operand) { traits |= traits_[operand] & ~kIsWhole; });
  const Op op = nodes_[id].op;
  if (op == Op::Variable) return kHasVariables;
  if (isPartial(id)) traits |= kMayBeUndefined;
  if (jumps(op)) traits |= kHasJumps;
  if (isWholeByForm(id)) traits |= kIsWhole;
  if (isExponential(id)) traits |= kHasExponentials;
  return traits;
}

bool Graph::isPartial(NodeId id) const {
  const Op op = nodes_[id].op;
  if (op == Op::IntegerPower) return *rational(nodes_[id].b) < 0;
  if (isUnary(op)) return entryOf(op).domain.extent != Function::Domain::Extent::Everywhere;
  return op == Op::Quotient || op == Op::Power || op == Op::Atan2;
}

bool Graph::isExponential(NodeId id) const {
  const Node& node = nodes_[id];
  return (node.op == Op::Exp || node.op == Op::Sinh || node.op == Op::Cosh) && hasVariables(node.a) &&
         !hasJumps(node.a);
}

const Rational* Graph::rational(NodeId id) const {
  return nodes_[id].op == Op::Constant ? &numbers_[nodes_[id].a] : nullptr;
}

Combination Graph::termsOf(NodeId sum) const {
  const auto stored = storedTerms(nodes_[sum]);
  pollAmbient(kWorkOfOneNode * stored.size());
  Combination result{numbers_[stored[0].number], {}};
  result.terms.reserve(stored.size() - 1);
  for (const StoredTerm& term : stored.subspan(1)) result.terms.push_back({term.node, numbers_[term.number]});
  return result;
}

Combination Graph::flatten(NodeId id) const {
  if (const Rational* value = rational(id)) return {*value, {}};
  if (nodes_[id].op != Op::Sum) return {0, {{id, 1}}};
  const auto direct = storedTerms(nodes_[id]).subspan(1);
  if (std::ranges::none_of(direct, [&](const StoredTerm& term) { return nodes_[term.node].op == Op::Sum; })) {
    return termsOf(id);
  }

  // Users come after their operands, so the last pending node has its whole weight, and each is opened once.
  Combination result;
  RationalSum constant;
  std::map<NodeId, RationalSum> pending;
  pending[id] += 1;
  while (!pending.empty()) {
    auto last = pending.extract(std::prev(pending.end()));
    pollAmbient(kWorkOfOneNode);
    Rational weight = std::move(last.mapped()).total();
    if (nodes_[last.key()].op == Op::Sum) {
      const auto stored = storedTerms(nodes_[last.key()]);
      constant += weight * numbers_[stored[0].number];
      for (const StoredTerm& term : stored.subspan(1)) pending[term.node] += weight * numbers_[term.number];
    } else if (weight != 0 || !isTotal(last.key())) {
      result.terms.push_back({last.key(), std::move(weight)});
    }
  }
  result.constant = std::move(constant).total();
  std::ranges::reverse(result.terms);
  return result;
}

std::uint64_t Graph::hashInOrder(NodeId root) const {
  std::vector<std::uint32_t> places(root + 1);
  std::uint64_t hash = 0;
  std::uint32_t count = 0;
  const auto add_number = [&](std::uint32_t k) { hash = mix(mix(hash, numbers_[k].get_num()), numbers_[k].get_den()); };
  for (const NodeId id : cone(root)) {
    const Node& node = nodes_[id];
    places[id] = count++;
    hash = mix(hash, static_cast<std::uint64_t>(node.op) << 32U | (node.op == Op::Variable ? node.a : 0));
    forEachOperand(id, [&](NodeId operand) { hash = mix(hash, places[operand]); });
    if (node.op == Op::Constant) add_number(node.a);
    if (node.op == Op::IntegerPower || node.op == Op::RealPower) add_number(nodes_[node.b].a);
    if (node.op != Op::Sum) continue;
    for (const StoredTerm& term : storedTerms(node)) add_number(term.number);
  }
  return hash;
}

std::vector<NodeId> Graph::cone(std::span<const NodeId> roots) const {
  std::vector<NodeId> found;
  std::vector<bool> seen(std::ranges::max(roots) + 1);
  const auto visit = [&](NodeId id) {
    if (!seen[id]) found.push_back(id);
    seen[id] = true;
  };
  std::ranges::for_each(roots, visit);
  std::size_t next = 0;
  while (next < found.size()) forEachOperand(found[next++], visit);
  std::ranges::sort(found);
  return found;
}

NodeId Graph::rewrite(const Graph& source, NodeId root, const std::function<NodeId(std::uint32_t)>& build_variable,
                      const std::function<NodeId(NodeId, NodeId, NodeId)>& build_function,
                      const std::function<NodeId(const Combination&)>& build_sum) {
  const std::vector<NodeId> originals = source.cone(root);
  std::vector<NodeId> copies;
  const auto copy_of = [&](NodeId id) { return copies[std::ranges::lower_bound(originals, id) - originals.begin()]; };
  for (const NodeId id : originals) {
    const Node node = source[id];
    if (node.op == Op::Sum) {
      Combination combination = source.termsOf(id);
      for (Combination::Term& term : combination.terms) term.node = copy_of(term.node);
      copies.push_back(build_sum ? build_sum(combination) : sum(combination));
    } else if (node.op == Op::Variable) {
      copies.push_back(build_variable ? build_variable(node.a) : variable(node.a));
    } else if (node.op == Op::Constant || node.op == Op::Pi) {
      copies.push_back(node.op == Op::Pi ? pi() : constant(*source.rational(id)));
    } else {
      const auto [a, b] = std::pair(copy_of(node.a), copy_of(isBinary(node.op) ? node.b : node.a));
      copies.push_back(build_function ? build_function(id, a, b) : rebuild(source, id, a, b));
    }
  }
  return copies.back();
}

}  // namespace polybb
