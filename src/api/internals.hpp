#pragma once

#include <unordered_map>

#include "io/read/model_builder.hpp"
#include "polybb/problem.hpp"

namespace polybb {

// Expressions belong to no graph, so that building them needs no lock and no problem.
struct Expression::Node {
  Op op = Op::Constant;
  double number = 0;  // of a Constant; for a Sum, the factor of `b`; for a Variable, its index
  std::shared_ptr<Node> a;
  std::shared_ptr<Node> b;
  std::shared_ptr<Node> condition;  // makes a Step the conditional chi(condition, a, b)
  struct Term {
    double factor;
    std::shared_ptr<Node> node;
  };
  std::vector<Term> terms;  // of a Sum that has no `a` and `b`

  Node(Op kind, double value, std::shared_ptr<Node> first = nullptr, std::shared_ptr<Node> second = nullptr)
      : op(kind), number(value), a(std::move(first)), b(std::move(second)) {}
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  // Frees a chain of any length without recursion.
  ~Node();

  // Computes a Value for each node that this depends on, operands first, and returns this node's. `compute` takes a
  // node, and a function that gives the value of any of its operands. A sum built in a loop is a very deep tree, so
  // there is no recursion.
  template <class Value, class Compute>
  Value fold(Compute compute) const {
    std::unordered_map<const Node*, Value> values{{nullptr, {}}};
    const auto value_of = [&](const std::shared_ptr<Node>& operand) { return values.at(operand.get()); };
    for (std::vector<const Node*> pending{this}; !pending.empty();) {
      const Node* node = pending.back();
      const std::size_t depth = pending.size();
      const auto is_missing = [&](const std::shared_ptr<Node>& operand) {
        if (!values.contains(operand.get())) pending.push_back(operand.get());
        return pending.size() > depth;
      };
      if (!values.contains(node)) {
        for (std::size_t k = node->terms.size(); k-- > 0;) is_missing(node->terms[k].node);
        if (is_missing(node->condition) || is_missing(node->a) || is_missing(node->b)) continue;
        values.emplace(node, compute(*node, value_of));
      }
      pending.pop_back();
    }
    return values.at(this);
  }
};

struct Problem::State {
  ModelBuilder builder;
  Adjustments adjustments;
  std::vector<Expression> variables;
  std::unordered_map<std::string, std::size_t> index_by_name;
  std::size_t added_constraints = 0;
  // Whether a double stands for itself, as in Python, and not for its shortest decimal.
  bool doubles_are_exact = false;
};

// The library's way into the public classes.
struct Internals {
  static Expression wrap(std::shared_ptr<Expression::Node> node) { return Expression(std::move(node)); }
  static const std::shared_ptr<Expression::Node>& nodeOf(const Expression& expression) { return expression.node_; }
  static Problem::State& stateOf(Problem& problem) { return *problem.state_; }
  static const Problem::State& stateOf(const Problem& problem) { return *problem.state_; }

  // These throw InputError.
  static const ModelBuilder& builderWithObjective(const Problem& problem);
  static LoadedModel load(const Problem& problem);
  // The sum of factor * node.
  static Expression combination(std::vector<Expression::Node::Term> terms);
  // lower <= body <= upper, where a side may be infinite.
  static void addRange(Problem& problem, const Expression& body, double lower, double upper, const std::string& name,
                       Listing listing = Listing::Own);
};

}  // namespace polybb
