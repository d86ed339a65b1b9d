#include "presolve/tails/dominated_sides.hpp"

namespace polybb {
namespace {

// The sign of each variable's slope; nothing for one that occurs in a nonlinear term or constraint.
std::vector<std::optional<int>> signsOfCosts(const Model& model, std::size_t count) {
  const Graph& graph = model.guarded.graph;
  std::vector<std::optional<int>> signs(count, 0);
  std::vector<NodeId> nonlinear;
  for (const NonlinearConstraint& constraint : model.constraints) nonlinear.push_back(constraint.slack);
  for (const auto& [node, coefficient] : graph.flatten(model.objective).terms) {
    if (graph[node].op == Op::Variable) {
      signs[graph[node].a] = sgn(coefficient);
    } else {
      nonlinear.push_back(node);
    }
  }
  if (nonlinear.empty()) return signs;
  for (const NodeId id : graph.cone(nonlinear)) {
    if (graph[id].op == Op::Variable) signs[graph[id].a].reset();
  }
  return signs;
}

// At least the most that the row can demand of sign * x_j on the box.
double demandOf(const LinearConstraint& row, std::uint32_t j, int sign, const Box& box) {
  Interval rest(0.0);
  Rational own;
  for (const auto& [i, coefficient] : row.terms) {
    if (i == j) own = sign * coefficient;
    if (i != j) rest += enclose(coefficient) * box[i];
  }
  const std::optional<Rational>& side = own > 0 ? row.range.lower : row.range.upper;
  return side ? ((enclose(*side) - rest) / enclose(own)).upper() : -kInfinity;
}

}  // namespace

// A point beyond the new end stays feasible if that variable alone moves back to it, and gets no worse. So one side
// after another can be cut.
Box withoutDominatedSides(const Model& model, const FeasibleSet& set, bool keeps_ties, Watchdog& watchdog) {
  Box box = set.box();
  if (!set.isExact()) return box;
  const std::vector<std::optional<int>> costs = signsOfCosts(model, box.size());
  std::vector<std::vector<const LinearConstraint*>> rows_of(box.size());
  for (const LinearConstraint& row : set.rows()) {
    for (const auto& term : row.terms) rows_of[term.variable].push_back(&row);
  }
  for (std::uint32_t j = 0; j < box.size(); ++j) {
    for (const int sign : {1, -1}) {
      const std::optional<int> cost = costs[j];
      const auto toward = static_cast<double>(sign);
      if (!cost || sign * *cost < (keeps_ties ? 1 : 0) || (toward * box[j]).upper() < kInfinity) continue;
      const std::optional<Rational>& other_end = sign > 0 ? set.bounds()[j].lower : set.bounds()[j].upper;
      double end = std::max((toward * box[j]).lower(), other_end ? (toward * enclose(*other_end)).upper() : -kInfinity);
      for (const LinearConstraint* row : rows_of[j]) {
        watchdog.poll(100 * row->terms.size());
        end = std::max(end, demandOf(*row, j, sign, box));
      }
      if (end == -kInfinity && *cost == 0) end = 0;
      if (std::abs(end) < 0x1p52)
        box[j] = meet(box[j], toward * between(-kInfinity, set.isInteger(j) ? std::ceil(end) : end));
    }
  }
  return box;
}

}  // namespace polybb
