#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <span>
#include <unordered_map>
#include <vector>

#include "expr/hash_index.hpp"
#include "expr/op.hpp"
#include "numeric/rational.hpp"

namespace polybb {

using NodeId = std::uint32_t;

// constant + the sum of coefficient * node.
struct Combination {
  struct Term {
    NodeId node;
    Rational coefficient;
  };
  Rational constant;
  std::vector<Term> terms;
};

// Expressions with exact constants. Equal subexpressions share one node, and operands come before their users, so
// no pass needs recursion. Building folds rational constants, and never changes where an expression is defined.
class Graph {
 public:
  // Constant: `a` names a number. Variable: `a` is its index. Sum: see termsOf(). Otherwise `a` and `b` are the
  // operands; for IntegerPower and RealPower, `b` is the exponent's Constant node.
  struct Node {
    Op op;
    std::uint32_t a = 0;
    std::uint32_t b = 0;
  };

  Graph();

  NodeId constant(const Rational& value);
  NodeId pi();
  NodeId variable(std::uint32_t index);

  // Takes time in the number of terms given, however large the terms themselves are.
  NodeId sum(const Combination& combination);
  NodeId add(NodeId a, NodeId b);
  NodeId subtract(NodeId a, NodeId b);
  NodeId scale(const Rational& factor, NodeId a);
  NodeId negate(NodeId a) { return scale(-1, a); }
  NodeId multiply(NodeId a, NodeId b);
  NodeId divide(NodeId a, NodeId b);
  // A rational constant that is an integer admits any base; other exponents need a base >= 0.
  // Throws std::overflow_error for an integer beyond kLargestIntegerExponent.
  NodeId power(NodeId base, NodeId exponent);
  static constexpr int kLargestIntegerExponent = 1'000'000'000;
  // For an exponent that was written with variables. Even if they cancel, it needs base > 0, or base = 0 < exponent.
  NodeId variablePower(NodeId base, NodeId exponent);
  // `op` is unary, and no power.
  NodeId unary(Op op, NodeId a);
  // `op` is any binary one. Power stands for variablePower().
  NodeId binary(Op op, NodeId a, NodeId b);
  // Builds the unary or binary `node` of the graph `source` here, on the operands `a` and `b`.
  NodeId rebuild(const Graph& source, NodeId node, NodeId a, NodeId b);

  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  // Roughly the memory in use.
  [[nodiscard]] std::size_t bytes() const { return 56 * nodes_.size() + 8 * terms_.size() + number_bytes_; }
  [[nodiscard]] const Node& operator[](NodeId id) const { return nodes_[id]; }
  // The value of a Constant node, and null for any other. It lives as long as the graph.
  [[nodiscard]] const Rational* rational(NodeId id) const;
  [[nodiscard]] bool hasVariables(NodeId id) const { return (traits_[id] & kHasVariables) != 0; }
  // Whether the node is certainly defined for all values of the variables.
  [[nodiscard]] bool isTotal(NodeId id) const { return (traits_[id] & kMayBeUndefined) == 0; }
  // For a caller that has proved it. Only this node, and those built from now on, learn of it.
  void declareTotal(NodeId id) { traits_[id] &= static_cast<std::uint8_t>(~kMayBeUndefined); }
  // For an integer variable, before any node uses it.
  void declareWhole(NodeId variable) { traits_[variable] |= kHasIntegers | kIsWhole; }
  // Whether the node has such a variable, and is whole by its form. A power with that exponent allows any base, so
  // variablePower() leaves it as it is, for presolve to restate.
  [[nodiscard]] bool isWholeExponent(NodeId id) const { return (~traits_[id] & (kHasIntegers | kIsWhole)) == 0; }
  // Whether the node's own operation is undefined for some operands.
  [[nodiscard]] bool isPartial(NodeId id) const;
  // Whether the node is exp, sinh or cosh of an operand that has variables and no jumps.
  [[nodiscard]] bool isExponential(NodeId id) const;
  // These look at the node and all that it depends on.
  [[nodiscard]] bool hasExponentials(NodeId id) const { return (traits_[id] & kHasExponentials) != 0; }
  [[nodiscard]] bool hasJumps(NodeId id) const { return (traits_[id] & kHasJumps) != 0; }

  // The direct terms of a Sum node.
  [[nodiscard]] Combination termsOf(NodeId sum) const;
  // The node as a combination of nodes that are no sums, in ascending order. A term keeps a zero coefficient only
  // if it may be undefined. The node is linear in the variables if every term is a Variable.
  [[nodiscard]] Combination flatten(NodeId id) const;

  template <class Visitor>
  void forEachOperand(NodeId id, Visitor visit) const {
    const Node& node = nodes_[id];
    if (node.op == Op::Sum) {
      for (const StoredTerm& term : storedTerms(node).subspan(1)) visit(term.node);
    } else if (isUnary(node.op) || isBinary(node.op)) {
      visit(node.a);
      if (isBinary(node.op)) visit(node.b);
    }
  }
  // `root` and all that it depends on, in ascending order.
  [[nodiscard]] std::vector<NodeId> cone(NodeId root) const { return cone({&root, 1}); }
  [[nodiscard]] std::vector<NodeId> cone(std::span<const NodeId> roots) const;

  // A hash of all that, with its exact numbers and in its order. Swapping two terms changes it.
  [[nodiscard]] std::uint64_t hashInOrder(NodeId root) const;

  // Builds the expression `root` of `source` here, through build_variable(index) and, for unary and binary nodes,
  // build_function(node, a, b), which takes the arguments of rebuild(). Sums go through build_sum().
  // Where one of the three is empty, such nodes are copied.
  NodeId rewrite(const Graph& source, NodeId root, const std::function<NodeId(std::uint32_t)>& build_variable,
                 const std::function<NodeId(NodeId, NodeId, NodeId)>& build_function = {},
                 const std::function<NodeId(const Combination&)>& build_sum = {});

 private:
  // A Sum's first stored term holds its constant.
  struct StoredTerm {
    NodeId node;
    std::uint32_t number;
    bool operator==(const StoredTerm&) const = default;
  };
  // The first two numbers.
  static constexpr std::uint32_t kZero = 0;
  static constexpr std::uint32_t kOne = 1;
  static constexpr std::uint8_t kHasVariables = 1;
  static constexpr std::uint8_t kMayBeUndefined = 2;
  static constexpr std::uint8_t kHasJumps = 4;
  static constexpr std::uint8_t kHasExponentials = 8;
  static constexpr std::uint8_t kHasIntegers = 16;
  static constexpr std::uint8_t kIsWhole = 32;

  [[nodiscard]] std::span<const StoredTerm> storedTerms(const Node& sum) const {
    return {terms_.data() + sum.a, sum.b};
  }
  std::uint32_t internNumber(const Rational& value);
  NodeId intern(Node node);
  [[nodiscard]] std::uint8_t traitsOf(NodeId id) const;
  [[nodiscard]] bool isWholeByForm(NodeId id) const;
  // Writes `id` as factor * node.
  [[nodiscard]] StoredTerm splitFactor(NodeId id) const;
  // The number of a product of two numbers.
  std::uint32_t productOf(std::uint32_t a, std::uint32_t b);
  NodeId scaleBy(std::uint32_t factor, NodeId a);
  // Writes `id` as node^exponent with a positive exponent.
  [[nodiscard]] std::pair<NodeId, long> splitPower(NodeId id) const;
  NodeId integerPower(NodeId base, long exponent);
  NodeId multiplyUnscaled(NodeId a, NodeId b);

  std::vector<Node> nodes_;
  std::vector<std::uint8_t> traits_;
  std::vector<StoredTerm> terms_;
  std::deque<Rational> numbers_;
  std::size_t number_bytes_ = 0;
  HashIndex numbers_by_hash_;
  HashIndex nodes_by_hash_;
};

// One expression with the graph that holds it.
struct Formula {
  Graph graph;
  NodeId root = 0;
};

}  // namespace polybb
