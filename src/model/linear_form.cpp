#include "model/linear_form.hpp"

#include <algorithm>
#include <map>

#include "expr/point_value.hpp"
#include "numeric/rational_sum.hpp"

namespace polybb {
namespace {

struct BallSum {
  RationalSum centre;
  RationalSum radius;

  Ball total() && { return {std::move(centre).total(), std::move(radius).total()}; }
};

void addProduct(BallSum& sum, const Ball& a, const Ball& b) {
  sum.centre += a.centre * b.centre;
  if (a.radius != 0 || b.radius != 0) sum.radius += abs(a.centre) * b.radius + a.radius * (abs(b.centre) + b.radius);
}

// Keeps the digits of an inexact number from piling up in a long chain of products. False if it overflows.
bool shorten(Ball& x) {
  if (x.radius == 0) return true;
  const Interval centre = enclose(x.centre);
  if (!isBounded(centre)) return false;
  const double radius = enclose(x.radius + (x.centre - Rational(centre.lower()))).upper();
  if (radius == kInfinity) return false;
  x = {centre.lower(), radius};
  return true;
}

std::optional<Ball> reciprocalOf(const Ball& x) {
  const Rational size = abs(x.centre);
  if (size <= x.radius) return std::nullopt;
  return Ball{1 / x.centre, x.radius / (size * (size - x.radius))};
}

// Passes each node's weight in the whole on to its operands, users first, so that shared parts are visited once.
class LinearExpansion {
 public:
  LinearExpansion(const Graph& graph, NotLinear& why) : graph_(graph), why_(why) {}

  std::optional<LinearForm> of(NodeId root) {
    weights_[root].centre += 1;
    while (!weights_.empty()) {
      auto entry = weights_.extract(std::prev(weights_.end()));
      why_ = NotLinear::UndefinedConstant;
      Ball weight = std::move(entry.mapped()).total();
      if (!shorten(weight) || !expand(entry.key(), weight)) return std::nullopt;
    }
    form_.constant = std::move(constant_).total();
    std::ranges::sort(form_.terms, {}, &LinearForm::Term::variable);
    return std::move(form_);
  }

 private:
  bool expand(NodeId id, Ball& weight) {
    if (weight.centre == 0 && weight.radius == 0 && graph_.isTotal(id)) return true;
    if (!graph_.hasVariables(id)) return addTo(constant_, weight, constantValue(graph_, id));
    const Graph::Node& node = graph_[id];
    if (node.op == Op::Variable) {
      form_.terms.push_back({node.a, std::move(weight)});
      return true;
    }
    if (node.op == Op::Sum) {
      Combination sum = graph_.termsOf(id);
      addProduct(constant_, weight, {std::move(sum.constant), 0});
      for (Combination::Term& term : sum.terms)
        addProduct(weights_[term.node], weight, {std::move(term.coefficient), 0});
      return true;
    }
    if (node.op == Op::Product && !graph_.hasVariables(node.a)) {
      return addTo(weights_[node.b], weight, constantValue(graph_, node.a));
    }
    if ((node.op == Op::Product || node.op == Op::Quotient) && !graph_.hasVariables(node.b)) {
      std::optional<Ball> factor = constantValue(graph_, node.b);
      if (factor && node.op == Op::Quotient) factor = reciprocalOf(*factor);
      return addTo(weights_[node.a], weight, factor);
    }
    why_ = NotLinear::Nonlinear;
    return false;
  }

  static bool addTo(BallSum& sum, const Ball& weight, const std::optional<Ball>& factor) {
    if (factor) addProduct(sum, weight, *factor);
    return factor.has_value();
  }

  const Graph& graph_;
  NotLinear& why_;
  std::map<NodeId, BallSum> weights_;
  BallSum constant_;
  LinearForm form_;
};

}  // namespace

std::optional<Ball> constantValue(const Graph& graph, NodeId node) {
  if (const Rational* value = graph.rational(node)) return Ball{*value, 0};
  const std::optional<Interval> value = valueAt(graph, node, {});
  if (!value || !isBounded(*value)) return std::nullopt;
  const Rational lower(value->lower());
  const Rational upper(value->upper());
  return Ball{(lower + upper) / 2, (upper - lower) / 2};
}

std::optional<LinearForm> linearForm(const Graph& graph, NodeId node, NotLinear& why) {
  return LinearExpansion(graph, why).of(node);
}

}  // namespace polybb
