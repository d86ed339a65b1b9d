#include "checkpoint/fingerprint.hpp"

#include <algorithm>
#include <string_view>

#include "support/hash.hpp"

namespace polybb {
namespace {

// What is fed to this, and in which order, is part of the checkpoint format.
class Hasher {
 public:
  [[nodiscard]] std::uint64_t value() const { return state_; }

  void addWord(std::uint64_t word) {
    for (int shift = 0; shift < 64; shift += 8) addByte(static_cast<char>(word >> shift));
  }
  void addRational(const Rational& number) {
    state_ = checksum(number.get_str(16), state_);
    addByte(0);
  }
  void addRange(const Range& range) {
    for (const auto* side : {&range.lower, &range.upper}) {
      addWord(side->has_value() ? 1 : 0);
      if (side->has_value()) addRational(**side);
    }
    addRational(range.lower_margin);
    addRational(range.upper_margin);
  }

 private:
  void addByte(char byte) { state_ = checksum({&byte, 1}, state_); }

  std::uint64_t state_ = kEmptyChecksum;
};

// Hashes each node from its operands' hashes, so that the numbering of the nodes plays no part.
std::uint64_t hashFormula(const Graph& graph, NodeId root) {
  std::vector<std::uint64_t> hashes(graph.size());
  for (const NodeId id : graph.cone(root)) {
    const Graph::Node& node = graph[id];
    Hasher hasher;
    hasher.addWord(static_cast<std::uint64_t>(node.op));
    std::vector<std::uint64_t> parts;
    if (node.op == Op::Constant) {
      hasher.addRational(*graph.rational(id));
    } else if (node.op == Op::Variable) {
      hasher.addWord(node.a);
    } else if (node.op == Op::Sum) {
      const Combination sum = graph.termsOf(id);
      hasher.addRational(sum.constant);
      for (const auto& term : sum.terms) {
        Hasher part;
        part.addWord(hashes[term.node]);
        part.addRational(term.coefficient);
        parts.push_back(part.value());
      }
    } else {
      graph.forEachOperand(id, [&](NodeId operand) { parts.push_back(hashes[operand]); });
      if (node.op == Op::IntegerPower || node.op == Op::RealPower) hasher.addRational(*graph.rational(node.b));
    }
    if (node.op == Op::Sum || node.op == Op::Product || node.op == Op::Min || node.op == Op::Max) {
      std::ranges::sort(parts);
    }
    for (const std::uint64_t part : parts) hasher.addWord(part);
    hashes[id] = hasher.value();
  }
  return hashes[root];
}

}  // namespace

std::uint64_t fingerprintOf(const Model& model) {
  const Domain& domain = model.domain;
  Hasher hasher;
  hasher.addWord(hashFormula(model.guarded.graph, model.fingerprinted_root.value_or(model.guarded.root)));
  hasher.addWord(model.maximize ? 1 : 0);
  hasher.addRational(domain.default_bound);
  hasher.addWord(domain.variables.size());
  for (const VariableInfo& variable : domain.variables) hasher.addRange(variable.range);
  hasher.addWord(domain.constraints.size());
  for (const LinearConstraint& constraint : domain.constraints) {
    hasher.addWord(constraint.terms.size());
    for (const auto& term : constraint.terms) {
      hasher.addWord(term.variable);
      hasher.addRational(term.coefficient);
    }
    hasher.addRange(constraint.range);
  }
  for (const VertexList& hull : domain.hulls) {
    hasher.addWord(hull.points.size());
    for (const ExactPoint& point : hull.points) {
      for (const Rational& coordinate : point) hasher.addRational(coordinate);
    }
  }
  for (std::size_t i = 0; i < domain.variables.size(); ++i) {
    if (domain.isInteger(i)) hasher.addWord(i);
  }
  return hasher.value();
}

std::uint64_t layoutTag(Method method, std::uint64_t method_layout, std::uint64_t fingerprint) {
  Hasher hasher;
  hasher.addWord(static_cast<std::uint64_t>(method));
  hasher.addWord(method_layout);
  hasher.addWord(fingerprint);
  return hasher.value() | 1;
}

}  // namespace polybb
