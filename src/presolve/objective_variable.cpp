#include "presolve/objective_variable.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include "expr/evaluator.hpp"
#include "geometry/feasible_set.hpp"

// Below, the function to minimize is called z. It is factor * t + constant for the variable t.
namespace polybb {
namespace {

struct SoleVariable {
  NodeId node;
  std::uint32_t index;
  Rational factor;
  Rational constant;
};

std::optional<SoleVariable> soleVariableOf(const Model& model) {
  const Graph& graph = model.guarded.graph;
  NodeId node = model.objective;
  Rational factor = 1;
  Rational constant;
  // Walks down sums of one term, so that an ordinary objective, however large, is dismissed at once.
  while (graph[node].op == Op::Sum) {
    std::size_t operands = 0;
    graph.forEachOperand(node, [&](NodeId) { ++operands; });
    if (operands != 1) return std::nullopt;
    const Combination sum = graph.termsOf(node);
    constant += factor * sum.constant;
    factor *= sum.terms[0].coefficient;
    node = sum.terms[0].node;
  }
  if (graph[node].op != Op::Variable || factor == 0) return std::nullopt;
  return SoleVariable{node, graph[node].a, factor, constant};
}

// A constraint's body as weight * t + rest.
struct SplitBody {
  Rational weight;
  Combination rest;
};

std::optional<SplitBody> splitOff(const Graph& graph, NodeId body, NodeId variable) {
  SplitBody split{0, graph.flatten(body)};
  const auto term = std::ranges::find(split.rest.terms, variable, &Combination::Term::node);
  if (term == split.rest.terms.end() || term->coefficient == 0) return std::nullopt;
  split.weight = term->coefficient;
  split.rest.terms.erase(term);

  std::vector<bool> used(body + 1);
  for (const Combination::Term& other : split.rest.terms) used[other.node] = true;
  for (NodeId id = body; id > variable; --id) {
    if (used[id]) graph.forEachOperand(id, [&](NodeId operand) { used[operand] = true; });
  }
  if (used[variable]) return std::nullopt;
  return split;
}

// The side of the constraint that bounds z from below, and the other one.
Sides sidesForObjective(const Sides& sides, const SoleVariable& t, const Rational& weight) {
  return weight * t.factor > 0 ? sides : Sides{sides.upper, sides.lower};
}

const LinearConstraint::Term* termOf(const LinearConstraint& constraint, std::uint32_t variable) {
  const auto term = std::ranges::find(constraint.terms, variable, &LinearConstraint::Term::variable);
  return term == constraint.terms.end() ? nullptr : &*term;
}

// Narrows the range of z by `range`, which is that of weight * t.
void narrow(Range& z, const SoleVariable& t, const Rational& weight, const Range& range) {
  const Rational factor = t.factor / weight;
  if (const std::optional<Rational>& side = factor > 0 ? range.lower : range.upper) {
    const Rational lower = factor * *side + t.constant;
    if (!z.lower || lower > *z.lower) z.lower = lower;
  }
  if (const std::optional<Rational>& side = factor > 0 ? range.upper : range.lower) {
    const Rational upper = factor * *side + t.constant;
    if (!z.upper || upper < *z.upper) z.upper = upper;
  }
}

struct UsesOfVariable {
  Range z;                                    // from its bounds, and from constraints on it alone
  std::vector<const LinearConstraint*> rows;  // that tie it to other variables
};

std::optional<UsesOfVariable> usesOf(const Domain& domain, const SoleVariable& t) {
  const Range& declared = domain.variables[t.index].range;
  if (!domain.hulls.empty() || !declared.isExact() || domain.isInteger(t.index)) return std::nullopt;
  UsesOfVariable uses;
  narrow(uses.z, t, 1, declared);
  for (const LinearConstraint& constraint : domain.constraints) {
    const LinearConstraint::Term* term = termOf(constraint, t.index);
    if (term == nullptr) continue;
    if (!constraint.range.isExact()) return std::nullopt;
    if (constraint.terms.size() == 1) {
      narrow(uses.z, t, term->coefficient, constraint.range);
    } else {
      uses.rows.push_back(&constraint);
    }
  }
  return uses;
}

WrittenConstraint asWritten(Graph& graph, const LinearConstraint& row) {
  Combination body;
  for (const LinearConstraint::Term& term : row.terms)
    body.terms.push_back({graph.variable(term.variable), term.coefficient});
  WrittenConstraint written;
  written.body = graph.sum(body);
  if (row.range.lower) written.sides.lower = graph.constant(*row.range.lower);
  if (row.range.upper) written.sides.upper = graph.constant(*row.range.upper);
  return written;
}

Sides widened(Graph& graph, Sides sides, const Rational& amount) {
  if (sides.lower && amount != 0) sides.lower = graph.sum({-amount, {{*sides.lower, 1}}});
  if (sides.upper && amount != 0) sides.upper = graph.sum({amount, {{*sides.upper, 1}}});
  return sides;
}

// As FeasibleSet would do if t stayed a variable. Returns the notes for the report.
std::vector<std::string> applyDefaultBound(Range& z, const SoleVariable& t, const Domain& domain) {
  std::vector<std::string> notes;
  for (const int sign : {-1, 1}) {
    std::optional<Rational>& end = sign * sgn(t.factor) > 0 ? z.upper : z.lower;
    if (end || domain.default_bound == 0) continue;
    end = t.factor * sign * domain.default_bound + t.constant;
    notes.push_back(fmt::format("{} {} {}", domain.variables[t.index].name,
                                sign > 0 ? "<=" : ">=", sign * nearestDouble(domain.default_bound)));
  }
  if (notes.empty()) return {};
  return {fmt::format("The result holds within the default bound on the objective: {}.", fmt::join(notes, ", "))};
}

// Encloses the objective on the feasible set. Needs RoundUpward.
[[gnu::noinline]] Interval rangeOfObjective(const Model& model, Watchdog& watchdog) {
  const FeasibleSet set(model.domain, watchdog);
  if (set.isEmpty()) return wholeLine();
  return Evaluator(compile(model.guarded, set.variableCount())).value(set.box());
}

// Zero where `slack` >= 0, and undefined elsewhere: such points are no candidates.
NodeId requireNonnegative(Graph& graph, NodeId slack) { return graph.scale(0, graph.unary(Op::Sqrt, slack)); }

// The objective is now `least`, the least z that the definition allows at x. With z in [L, U] the least is
// max(least, L), and there is one if that is at most U and at most `most`. Bounds that cannot bind are left out,
// because they would hide the function's structure from the search.
void applyBounds(Model& model, Range z, std::optional<NodeId> most, Watchdog& watchdog) {
  if (!z.lower && !z.upper) return;
  Interval range;
  {
    const RoundUpward upward;
    range = rangeOfObjective(model, watchdog);
  }
  if (isEmpty(range)) return;
  if (z.lower && range.lower() >= enclose(*z.lower).upper()) z.lower.reset();
  if (z.upper && !z.lower && range.upper() <= enclose(*z.upper).lower()) z.upper.reset();

  Graph& graph = model.guarded.graph;
  NodeId& objective = model.objective;
  std::vector<NodeId> slacks;
  if (z.lower) {
    objective = graph.binary(Op::Max, objective, graph.constant(*z.lower));
    if (most) slacks.push_back(graph.subtract(*most, graph.constant(*z.lower)));
  }
  if (z.upper) slacks.push_back(graph.subtract(graph.constant(*z.upper), objective));
  for (const NodeId slack : slacks) objective = graph.add(objective, requireNonnegative(graph, slack));
}

// Whether the constraint holds the objective's variable only linearly, and keeps it from improving without end.
bool canDefineObjective(const Graph& graph, const SoleVariable& t, const WrittenConstraint& constraint) {
  const Sides& sides = constraint.sides;
  if (sides.lower && sides.upper && sides.lower != sides.upper) {
    const Rational* lower = graph.rational(*sides.lower);
    const Rational* upper = graph.rational(*sides.upper);
    if (lower == nullptr || upper == nullptr || *lower > *upper) return false;
  }
  const std::optional<SplitBody> split = splitOff(graph, constraint.body, t.node);
  return split && sidesForObjective(sides, t, split->weight).lower;
}

std::vector<const WrittenConstraint*> constraintsOn(const Graph& graph, NodeId variable,
                                                    std::vector<const WrittenConstraint*> constraints) {
  std::vector<bool> depends(graph.size());
  depends[variable] = true;
  for (NodeId id = variable + 1; id < graph.size() && !constraints.empty(); ++id)
    graph.forEachOperand(id, [&](NodeId operand) { depends[id] = depends[id] || depends[operand]; });
  std::erase_if(constraints, [&](const WrittenConstraint* constraint) { return !depends[constraint->body]; });
  return constraints;
}

}  // namespace

bool hasObjectiveVariable(const Model& model) { return soleVariableOf(model).has_value(); }

std::optional<ObjectiveVariable> substituteObjectiveVariable(Model& model,
                                                             std::vector<const WrittenConstraint*>& nonlinear,
                                                             const Rational& relax, Watchdog& watchdog) {
  const std::optional<SoleVariable> t = soleVariableOf(model);
  std::optional<UsesOfVariable> uses = t ? usesOf(model.domain, *t) : std::nullopt;
  if (!uses) return std::nullopt;
  Graph& graph = model.guarded.graph;
  const std::vector<const WrittenConstraint*> curved = constraintsOn(graph, t->node, nonlinear);
  if (curved.size() + uses->rows.size() != 1) return std::nullopt;
  const bool is_linear = curved.empty();
  const WrittenConstraint definition = is_linear ? asWritten(graph, *uses->rows.front()) : *curved.front();
  if (!canDefineObjective(graph, *t, definition)) return std::nullopt;
  const SplitBody split = *splitOff(graph, definition.body, t->node);
  // A linear definition is relaxed already.
  const Sides sides = sidesForObjective(widened(graph, definition.sides, is_linear ? 0 : relax), *t, split.weight);
  // It is an ordinary constraint if t is bounded on both sides, be it by default. With integers, an equation is
  // solved for a free t all the same, which shows whether the objective is whole.
  const Rational& default_bound = model.domain.default_bound;
  const bool is_held = sides.upper && (model.domain.isContinuous() || uses->z.lower);
  if (is_linear && (is_held || uses->z.upper || default_bound > 0)) return std::nullopt;
  std::vector<std::string> notes = applyDefaultBound(uses->z, *t, model.domain);

  if (!is_linear) std::erase(nonlinear, curved.front());
  const NodeId rest = graph.sum(split.rest);
  const auto objective_at = [&](NodeId side) {
    const Rational factor = t->factor / split.weight;
    return graph.sum({t->constant, {{side, factor}, {rest, -factor}}});
  };
  std::erase_if(model.domain.constraints,
                [&](const LinearConstraint& row) { return termOf(row, t->index) != nullptr; });
  model.domain.variables[t->index].range = {0, 0, 0, 0};
  model.guarded.root = model.objective = objective_at(*sides.lower);
  applyBounds(model, uses->z, sides.upper ? std::optional(objective_at(*sides.upper)) : std::nullopt, watchdog);

  const NodeId value =
      graph.sum(graph.flatten(graph.sum({0, {{*sides.lower, 1 / split.weight}, {rest, -1 / split.weight}}})));
  const auto end_at = [&](const std::optional<Rational>& z, double missing) {
    return z ? nearestDouble((*z - t->constant) / t->factor) : t->factor > 0 ? missing : -missing;
  };
  const auto [least, most] = std::minmax({end_at(uses->z.lower, -kInfinity), end_at(uses->z.upper, kInfinity)});
  const int sense = model.maximize ? -1 : 1;
  return ObjectiveVariable{t->index, sense * t->factor,    sense * t->constant,
                           value,    between(least, most), std::move(notes)};
}

}  // namespace polybb
