#include <fmt/core.h>

#include <cmath>

#include "api/internals.hpp"
#include "expr/conditional.hpp"
#include "expr/steps.hpp"
#include "io/read/minibex.hpp"
#include "io/read/model_file.hpp"
#include "io/text/text.hpp"
#include "numeric/rounding.hpp"
#include "polybb/error.hpp"

namespace polybb {
namespace {

using Node = Expression::Node;

Rational numberOf(const Problem::State& state, double value, std::string_view role = "a number") {
  if (!std::isfinite(value)) throw InputError("", fmt::format("{} must be finite, but is {}", role, value));
  return state.doubles_are_exact ? Rational(value) : shortestDecimal(value);
}

Rational sizeOf(const Problem::State& state, double value, std::string_view role) {
  if (value < 0) throw InputError("", fmt::format("{} must not be negative, but is {}", role, value));
  return numberOf(state, value, role);
}

Sides sidesBetween(Problem::State& state, double lower, double upper, const std::string& name) {
  Graph& graph = state.builder.graph();
  Sides sides;
  if (lower != -kInfinity) sides.lower = graph.constant(numberOf(state, lower, "the lower bound of " + inQuotes(name)));
  if (upper != kInfinity) sides.upper = graph.constant(numberOf(state, upper, "the upper bound of " + inQuotes(name)));
  return sides;
}

struct Built {
  NodeId id = 0;
  // The graph forgets variables that cancel, but an exponent that is written with any needs a base >= 0.
  bool is_written_with_variables = false;
};

NodeId buildNode(Problem::State& state, const Node& node, NodeId a, Built second, NodeId condition) {
  Graph& graph = state.builder.graph();
  const NodeId b = second.id;
  if (node.op == Op::Constant) return graph.constant(numberOf(state, node.number));
  if (node.op == Op::Pi) return graph.pi();
  if (node.op == Op::Sum) return node.number > 0 ? graph.add(a, b) : graph.subtract(a, b);
  if (node.op == Op::Power) return second.is_written_with_variables ? graph.variablePower(a, b) : graph.power(a, b);
  if (node.op == Op::Floor) return steps::floor(graph, a);
  if (node.op == Op::Step) return chi(graph, condition, a, b);
  if (node.op != Op::Variable) return isBinary(node.op) ? graph.binary(node.op, a, b) : graph.unary(node.op, a);
  const auto index = static_cast<std::uint32_t>(node.number);
  if (index >= state.variables.size() || Internals::nodeOf(state.variables[index]).get() != &node) {
    throw InputError("", "the expression holds a variable of another problem");
  }
  return graph.variable(index);
}

template <class BuiltOf>
Built buildCombination(Problem::State& state, const Node& node, const BuiltOf& built_of) {
  Combination sum;
  sum.terms.reserve(node.terms.size());
  bool has_variables = false;
  for (const Node::Term& term : node.terms) {
    const Built built = built_of(term.node);
    sum.terms.push_back({built.id, numberOf(state, term.factor)});
    has_variables = has_variables || built.is_written_with_variables;
  }
  return {state.builder.graph().sum(sum), has_variables};
}

NodeId buildExpression(Problem::State& state, const Expression& expression) try {
  const Node* root = Internals::nodeOf(expression).get();
  if (root == nullptr) throw InputError("", "the expression has been moved from");
  const auto build = [&](const Node& node, const auto& built_of) -> Built {
    if (!node.terms.empty()) return buildCombination(state, node, built_of);
    const Built condition = built_of(node.condition);
    const Built a = built_of(node.a);
    const Built b = built_of(node.b);
    return {buildNode(state, node, a.id, b, condition.id),
            node.op == Op::Variable || condition.is_written_with_variables || a.is_written_with_variables ||
                b.is_written_with_variables};
  };
  return root->fold<Built>(build).id;
} catch (const std::overflow_error& error) {
  throw InputError("", error.what());
}

void registerVariable(Problem::State& state, const std::string& name) {
  const std::size_t index = state.variables.size();
  state.index_by_name.emplace(name, index);
  state.variables.push_back(Internals::wrap(std::make_shared<Node>(Op::Variable, static_cast<double>(index))));
}

Expression declare(Problem::State& state, const std::string& name, double lower, double upper, VariableType type) {
  const RoundToNearest nearest;
  if (name.empty() || state.index_by_name.contains(name)) {
    throw InputError("", fmt::format("each variable needs a name of its own, which {} is not", inQuotes(name)));
  }
  state.builder.addVariable({name, sidesBetween(state, lower, upper, name), ModelBuilder::kNowhere, type});
  state.builder.markEdited();
  registerVariable(state, name);
  return state.variables.back();
}

void adopt(Problem::State& state, ModelBuilder builder) {
  state.builder = std::move(builder);
  for (const ModelBuilder::Variable& variable : state.builder.variables()) registerVariable(state, variable.name);
}

}  // namespace

Problem::Problem() : state_(std::make_unique<State>()) {}
Problem::Problem(const Problem& other) : state_(std::make_unique<State>(*other.state_)) {}
Problem& Problem::operator=(const Problem& other) { return *this = Problem(other); }
Problem::Problem(Problem&& other) noexcept = default;
Problem& Problem::operator=(Problem&& other) noexcept = default;
Problem::~Problem() = default;

Problem Problem::fromFile(const std::string& path) {
  const RoundToNearest nearest;
  Problem problem;
  NlHeader unused;
  adopt(*problem.state_, readModelFile(path, unused));
  return problem;
}

Problem Problem::fromText(std::string_view text, const std::string& name) {
  const RoundToNearest nearest;
  Problem problem;
  adopt(*problem.state_, readMinibex(text, name));
  return problem;
}

Expression Problem::addVariable(const std::string& name, double lower, double upper) {
  return declare(*state_, name, lower, upper, VariableType::Continuous);
}

Expression Problem::addInteger(const std::string& name, double lower, double upper) {
  return declare(*state_, name, lower, upper, VariableType::Whole);
}

Expression Problem::variable(const std::string& name) const {
  const auto found = state_->index_by_name.find(name);
  if (found == state_->index_by_name.end()) throw InputError("", "there is no variable " + inQuotes(name));
  return state_->variables[found->second];
}

std::vector<std::string> Problem::variableNames() const {
  std::vector<std::string> names;
  for (const ModelBuilder::Variable& variable : state_->builder.variables()) names.push_back(variable.name);
  return names;
}

void Problem::minimize(const Expression& objective) {
  const RoundToNearest nearest;
  state_->builder.setObjective(buildExpression(*state_, objective), false);
  state_->builder.markEdited();
}

void Problem::maximize(const Expression& objective) {
  const RoundToNearest nearest;
  state_->builder.setObjective(buildExpression(*state_, objective), true);
  state_->builder.markEdited();
}

void Problem::addConstraint(const Constraint& constraint, const std::string& name) {
  Internals::addRange(*this, constraint.difference, constraint.is_equation ? 0 : -kInfinity, 0, name,
                      constraint.is_reversed ? Listing::Negated : Listing::Own);
}

void Internals::addRange(Problem& problem, const Expression& body, double lower, double upper, const std::string& name,
                         Listing listing) {
  const RoundToNearest nearest;
  Problem::State& state = *problem.state_;
  const std::string label = name.empty() ? std::to_string(state.added_constraints + 1) : name;
  const Sides sides = sidesBetween(state, lower, upper, label);
  state.builder.addConstraint({buildExpression(state, body), sides, ModelBuilder::kNowhere, label, listing});
  ++state.added_constraints;
  state.builder.markEdited();
}

void Problem::addConvexHull(const std::vector<std::vector<double>>& points) {
  const RoundToNearest nearest;
  if (points.empty()) throw InputError("", "a convex hull needs at least one point");
  VertexList hull;
  for (const std::vector<double>& point : points) {
    if (point.size() != state_->variables.size()) {
      throw InputError("", fmt::format("point {} has {} coordinates, but the problem has {} variables",
                                       hull.points.size() + 1, point.size(), state_->variables.size()));
    }
    ExactPoint& exact = hull.points.emplace_back();
    for (const double coordinate : point) exact.push_back(numberOf(*state_, coordinate, "a point's coordinate"));
  }
  state_->builder.addHull(std::move(hull));
  state_->builder.markEdited();
}

void Problem::addPolytopeFile(const std::string& path) {
  const RoundToNearest nearest;
  polybb::addPolytopeFile(state_->builder, path);
}

void Problem::setDefaultBound(double bound) {
  const RoundToNearest nearest;
  state_->adjustments.default_bound = sizeOf(*state_, bound, "the default bound");
}

void Problem::setRelaxation(double epsilon) {
  const RoundToNearest nearest;
  state_->adjustments.relax = sizeOf(*state_, epsilon, "the relaxation");
}

const std::vector<std::string>& Problem::warnings() const { return state_->builder.warnings(); }

const ModelBuilder& Internals::builderWithObjective(const Problem& problem) {
  const ModelBuilder& builder = problem.state_->builder;
  if (!builder.hasObjective()) throw InputError("", "the problem has no objective; call minimize() or maximize()");
  return builder;
}

LoadedModel Internals::load(const Problem& problem) {
  return ModelBuilder(builderWithObjective(problem)).finish(problem.state_->adjustments);
}

}  // namespace polybb
