#include "primal/linear_slice.hpp"

#include <map>
#include <set>

#include "geometry/exact_simplex.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

using Variables = std::set<std::uint32_t>;

// Of the nodes that the constraints need.
std::map<NodeId, Variables> variablesOfNodes(const Graph& graph, std::span<const NonlinearConstraint> constraints,
                                             Watchdog& watchdog) {
  std::map<NodeId, Variables> variables;
  for (const NonlinearConstraint& constraint : constraints) {
    for (const NodeId id : graph.cone(constraint.slack)) {
      const auto [entry, is_new] = variables.try_emplace(id);
      if (!is_new) continue;
      Variables& own = entry->second;
      if (graph[id].op == Op::Variable) own.insert(graph[id].a);
      graph.forEachOperand(id,
                           [&](NodeId operand) { own.insert(variables[operand].begin(), variables[operand].end()); });
      watchdog.poll(50 * own.size());
    }
  }
  return variables;
}

// A bound or a short fraction.
Rational shortNumberNear(double x, const Range& range, double tolerance) {
  const Rational reach = tolerance * (std::abs(x) + tuning::kSmallestScale);
  const Range inner = range.inner();
  if (inner.lower && x - reach <= *inner.lower) return *inner.lower;
  if (inner.upper && x + reach >= *inner.upper) return *inner.upper;
  return simplestBetween(x - reach, x + reach);
}

}  // namespace

// One factor of each product must be fixed: the one whose variables are in more products, or the other one.
LinearSlice::LinearSlice(const Model& model, const FeasibleSet& set, Watchdog& watchdog)
    : graph_(model.guarded.graph), set_(set), watchdog_(watchdog), constraints_(model.constraints) {
  const std::map<NodeId, Variables> variables = variablesOfNodes(graph_, constraints_, watchdog);
  std::vector<double> uses(set.variableCount());
  std::vector<bool> is_needed(set.variableCount());
  for (const auto& [id, own] : variables) {
    const Graph::Node node = graph_[id];
    if (node.op == Op::Product) {
      for (const std::uint32_t i : own) uses[i] += 1 / static_cast<double>(own.size());
    } else if (isUnary(node.op) || isBinary(node.op)) {
      for (const std::uint32_t i : node.op == Op::Quotient ? variables.at(node.b) : own) is_needed[i] = true;
    }
  }
  for (std::size_t choice = 0; choice < is_fixed_.size(); ++choice) {
    std::vector<bool>& is_fixed = is_fixed_[choice] = is_needed;
    const auto cost_of = [&](NodeId factor) {
      double cost = 0;
      for (const std::uint32_t i : variables.at(factor)) cost += is_fixed[i] ? 0 : 1 / uses[i];
      return cost;
    };
    for (const auto& entry : variables) {
      const Graph::Node node = graph_[entry.first];
      if (node.op != Op::Product || cost_of(node.a) == 0 || cost_of(node.b) == 0) continue;
      const bool takes_first = (cost_of(node.a) <= cost_of(node.b)) == (choice == 0);
      for (const std::uint32_t i : variables.at(takes_first ? node.a : node.b)) is_fixed[i] = true;
    }
  }
}

std::optional<ExactPoint> LinearSlice::near(std::span<const double> x, std::size_t choice, double tolerance) const {
  if (choice > 0 && is_fixed_[choice] == is_fixed_[0]) return std::nullopt;
  std::vector<Range> bounds = set_.bounds();
  ExactPoint start;
  for (std::size_t i = 0; i < x.size(); ++i) {
    start.push_back(shortNumberNear(x[i], bounds[i], tolerance));
    if (!is_fixed_[choice][i]) continue;
    if (!bounds[i].inner().holds(start[i])) return std::nullopt;
    bounds[i] = {start[i], start[i], 0, 0};
  }
  std::vector<LinearConstraint> rows = set_.rows();
  Graph slice;
  for (const NonlinearConstraint& constraint : constraints_) {
    const NodeId body = slice.rewrite(
        graph_, constraint.slack,
        [&](std::uint32_t i) { return is_fixed_[choice][i] ? slice.constant(start[i]) : slice.variable(i); },
        [&](NodeId node, NodeId a, NodeId b) {
          watchdog_.poll(2000);
          return slice.rebuild(graph_, node, a, b);
        });
    const Combination form = slice.flatten(body);
    if (!std::ranges::all_of(form.terms, [&](const auto& term) { return slice[term.node].op == Op::Variable; })) {
      if (constraint.is_equation) return std::nullopt;
      continue;  // it may well hold
    }
    Integer multiple = 1;
    for (const auto& term : form.terms) multiple = lcm(multiple, term.coefficient.get_den());
    LinearConstraint row;
    for (const auto& [node, coefficient] : form.terms) row.terms.push_back({slice[node].a, coefficient * multiple});
    std::ranges::sort(row.terms, {}, &LinearConstraint::Term::variable);
    row.range.lower = -form.constant * multiple;
    if (constraint.is_equation) row.range.upper = row.range.lower;
    if (row.terms.empty() && !row.range.holds(0)) return std::nullopt;
    if (!row.terms.empty()) rows.push_back(std::move(row));
  }
  ExactSimplex simplex(bounds, rows, start, !set_.isExact(), watchdog_);
  return simplex.makeFeasible() ? std::optional(simplex.point()) : std::nullopt;
}

}  // namespace polybb
