#include "expr/linearization.hpp"

#include "expr/binary.hpp"
#include "expr/tape.hpp"

namespace polybb {
namespace {

// A minimizer is known only to within the gap, so it may miss its kink by this much. It lies much closer to a jump.
constexpr double kReachOfKink = 1e-5;
constexpr double kReachOfJump = 1e-9;
constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();

double middleOf(const Interval& x) { return !isEmpty(x) && isBounded(x) ? midpoint(x) : kNotANumber; }

Interval widened(double x, double reach) { return x + (reach * (1 + std::abs(x))) * between(-1, 1); }

}  // namespace

Linearization::Linearization(const Graph& graph, std::span<const NodeId> roots, std::span<const double> x)
    : graph_(graph), values_(graph.size(), kNotANumber), first_(graph.size() + 1), is_kink_(graph.size()) {
  const RoundUpward upward;
  for (const NodeId id : graph.cone(roots)) {
    const Graph::Node& node = graph[id];
    first_[id] = edges_.size();
    if (node.op == Op::Constant) {
      values_[id] = graph.rational(id)->get_d();
    } else if (node.op == Op::Pi) {
      values_[id] = midpoint(enclosure::pi());
    } else if (node.op == Op::Variable) {
      values_[id] = x[node.a];
    } else if (node.op == Op::Sum) {
      addSum(id);
    } else if (std::isfinite(values_[node.a]) && (!isBinary(node.op) || std::isfinite(values_[node.b]))) {
      isBinary(node.op) ? addBinary(id) : addUnary(id);
    }
    first_[id + 1] = edges_.size();
  }
}

void Linearization::addSum(NodeId id) {
  const Combination sum = graph_.termsOf(id);
  values_[id] = sum.constant.get_d();
  for (const auto& [operand, coefficient] : sum.terms) {
    if (coefficient == 0) continue;
    edges_.push_back({operand, coefficient.get_d()});
    values_[id] += edges_.back().value * values_[operand];
  }
}

void Linearization::addBinary(NodeId id) {
  const Graph::Node& node = graph_[id];
  const double a = values_[node.a];
  const double b = values_[node.b];
  if (node.op == Op::Power) {
    values_[id] = std::pow(a, b);
    edges_.insert(edges_.end(), {{node.a, b * std::pow(a, b - 1)}, {node.b, values_[id] * std::log(a)}});
    return;
  }
  const Interval value = binary::value(node.op, Interval(a), Interval(b));
  values_[id] = middleOf(value);
  if (std::isnan(values_[id])) return;
  is_kink_[id] = (node.op == Op::Min || node.op == Op::Max) && contains(widened(a, kReachOfKink), b);
  const auto [by_a, by_b] = binary::slopes(node.op, Interval(a), Interval(b), value);
  edges_.insert(edges_.end(), {{node.a, middleOf(by_a)}, {node.b, middleOf(by_b)}});
}

void Linearization::addUnary(NodeId id) {
  const Graph::Node& node = graph_[id];
  const Unary function = functionOf(graph_, id);
  const Interval x(values_[node.a]);
  const Interval near = widened(values_[node.a], node.op == Op::Abs ? kReachOfKink : kReachOfJump);
  // Rounding may have put the point just outside the domain.
  const Interval value = function.value(function.isDefinedOn(x) ? x : near);
  values_[id] = middleOf(value);
  is_kink_[id] = node.op == Op::Abs ? contains(near, 0.0)
                                    : function.regularityOn(jumps(node.op) ? near : x) != Regularity::Lipschitz;
  if (!is_kink_[id] && !isEmpty(value)) edges_.push_back({node.a, middleOf(function.slope(x, value))});
}

Linearization::Gradient Linearization::gradient(NodeId node) { return sweep({{node, 1.0}}); }

// Users come after their operands, so the last node has its whole adjoint.
Linearization::Gradient Linearization::sweep(std::map<NodeId, double> adjoints) {
  Gradient gradient;
  while (!adjoints.empty()) {
    const auto last = adjoints.extract(std::prev(adjoints.end()));
    const NodeId id = last.key();
    const double adjoint = last.mapped();
    if (adjoint == 0 || !std::isfinite(adjoint)) continue;
    if (graph_[id].op == Op::Variable) gradient.push_back({graph_[id].a, adjoint});
    if (is_kink_[id]) kinks_met_.push_back(id);
    is_kink_[id] = false;
    for (std::size_t k = first_[id]; k < first_[id + 1]; ++k) adjoints[edges_[k].index] += adjoint * edges_[k].value;
  }
  return gradient;
}

std::vector<Linearization::Gradient> Linearization::takeNormalsOfKinks() {
  std::vector<Gradient> normals;
  while (!kinks_met_.empty()) {
    const Graph::Node& node = graph_[kinks_met_.back()];
    kinks_met_.pop_back();
    std::map<NodeId, double> argument{{node.a, 1.0}};
    if (isBinary(node.op)) argument[node.b] -= 1;
    normals.push_back(sweep(std::move(argument)));
  }
  return normals;
}

void Linearization::forgetKinks() {
  for (const NodeId id : kinks_met_) is_kink_[id] = true;
  kinks_met_.clear();
}

}  // namespace polybb
