#include "primal/remainder.hpp"

#include "expr/point_value.hpp"
#include "presolve/guards.hpp"

namespace polybb {
namespace {

// Adds constant + terms in range. Returns false if it has no terms, and is not proved to hold.
bool addRow(Domain& domain, std::vector<LinearConstraint::Term> terms, const Rational& constant, Range range) {
  if (terms.empty()) return range.inner().holds(constant);
  if (range.lower) *range.lower -= constant;
  if (range.upper) *range.upper -= constant;
  domain.constraints.push_back({std::move(terms), std::move(range), ""});
  return true;
}

// What has become linear is a row, which an exact point can be found for.
bool addConstraint(Model& model, NodeId slack, bool is_equation) {
  Graph& graph = model.guarded.graph;
  const Combination form = graph.flatten(slack);
  const auto is_variable = [&](const Combination::Term& term) { return graph[term.node].op == Op::Variable; };
  if (std::ranges::all_of(form.terms, is_variable)) {
    std::vector<LinearConstraint::Term> terms;
    for (const auto& [node, coefficient] : form.terms) terms.push_back({graph[node].a, coefficient});
    std::ranges::sort(terms, {}, &LinearConstraint::Term::variable);
    return addRow(model.domain, std::move(terms), form.constant,
                  {0, is_equation ? std::optional<Rational>(0) : std::nullopt, 0, 0});
  }
  if (!graph.hasVariables(slack))
    return valueAt(graph, graph.unary(is_equation ? Op::IsZero : Op::IsNotNegative, slack), {}).has_value();
  model.constraints.push_back({graph.sum(form), is_equation});
  return true;
}

}  // namespace

// The graph's constructors keep both values and domains.
std::optional<Remainder> remainderOf(const Model& whole, const FeasibleSet& set, const Box& box, Watchdog& watchdog) {
  Remainder rest;
  Model& model = rest.model;
  std::vector<std::uint32_t> numbers(box.size());
  for (std::uint32_t i = 0; i < box.size(); ++i) {
    Range range = set.bounds()[i];
    if (isPoint(box[i])) {
      if (!range.inner().holds(box[i].lower())) return std::nullopt;
      continue;
    }
    if (!range.lower) range.lower = box[i].lower();
    if (!range.upper) range.upper = box[i].upper();
    numbers[i] = static_cast<std::uint32_t>(rest.variables.size());
    rest.variables.push_back(i);
    model.domain.variables.push_back({"", std::move(range), ""});
  }
  for (const LinearConstraint& row : set.rows()) {
    watchdog.poll(100 * row.terms.size());
    std::vector<LinearConstraint::Term> terms;
    Rational constant;
    for (const auto& [i, coefficient] : row.terms) {
      if (!isPoint(box[i])) {
        terms.push_back({numbers[i], coefficient});
      } else if (box[i].lower() != 0) {
        constant += coefficient * box[i].lower();
      }
    }
    if (!addRow(model.domain, std::move(terms), constant, row.range)) return std::nullopt;
  }
  Graph& graph = model.guarded.graph;
  const auto copy = [&](NodeId id) {
    watchdog.poll(id);
    return graph.rewrite(whole.guarded.graph, id, [&](std::uint32_t i) {
      return isPoint(box[i]) ? graph.constant(box[i].lower()) : graph.variable(numbers[i]);
    });
  };
  for (const NonlinearConstraint& constraint : whole.constraints) {
    if (!addConstraint(model, copy(constraint.slack), constraint.is_equation)) return std::nullopt;
  }
  model.objective = copy(whole.objective);
  model.guarded.root = addGuards(graph, model.objective, model.constraints);
  return rest;
}

}  // namespace polybb
