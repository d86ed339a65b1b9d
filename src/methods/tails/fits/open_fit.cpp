#include "methods/tails/fits/open_fit.hpp"

#include "methods/tails/fits/series.hpp"
#include "numeric/elementary.hpp"
#include "presolve/algebra/expansion.hpp"
#include "presolve/tails/affine.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

// The coefficients of the linear variables in a node, and under kUnit the rest of it.
using LinearParts = std::map<std::uint32_t, NodeId>;

// Nothing if the node is not affine in them.
std::optional<LinearParts> partsOf(Graph& graph, NodeId id, const std::map<NodeId, LinearParts>& known) {
  const Graph::Node node = graph[id];
  LinearParts parts;
  if (node.op == Op::Sum) {
    const Combination sum = graph.termsOf(id);
    std::map<std::uint32_t, Combination> sums{{kUnit, {sum.constant, {}}}};
    for (const auto& [term, coefficient] : sum.terms) {
      for (const auto& [variable, part] : known.contains(term) ? known.at(term) : LinearParts{{kUnit, term}})
        sums[variable].terms.push_back({part, coefficient});
    }
    for (const auto& [variable, own] : sums) parts[variable] = graph.sum(own);
    return parts;
  }
  const bool is_first = known.contains(node.a);
  if (!(node.op == Op::Product || (node.op == Op::Quotient && is_first)) || (is_first && known.contains(node.b)))
    return std::nullopt;
  for (const auto& [variable, part] : known.at(is_first ? node.a : node.b))
    parts[variable] = graph.binary(node.op, part, is_first ? node.b : node.a);
  return parts;
}

// Writes nodes as exp(rate / w) * w^-power * rest, where one variable is sign / w and w > 0. Each step is an identity,
// whichever term of a sum it takes for the largest.
class FarChart {
 public:
  struct Scaled {
    NodeId rate;  // has no variables
    Rational power;
    NodeId rest;
  };

  FarChart(Graph& graph, std::uint32_t variable, int sign) : graph_(graph), w_(graph.variable(variable)), sign_(sign) {}

  OpenFit::Column convert(const OpenFit::Column& column, bool may_scale) {
    for (const NodeId id : graph_.cone(column)) {
      if (!known_.contains(id)) known_[id] = scaledOf(id);
    }
    const Scaled unit = may_scale ? largestOf(column) : plain(zero_);
    OpenFit::Column converted;
    for (const NodeId id : column) converted.push_back(inUnitsOf(known_[id], unit));
    return converted;
  }

 private:
  [[nodiscard]] Scaled plain(NodeId node) const { return {zero_, 0, node}; }
  NodeId combine(NodeId a, const Rational& factor, NodeId b) {
    return graph_.sum(graph_.flatten(graph_.sum({0, {{a, 1}, {b, factor}}})));
  }

  NodeId inUnitsOf(const Scaled& x, const Scaled& unit) {
    if (x.rest == zero_) return zero_;
    const NodeId scaled = graph_.multiply(graph_.power(w_, graph_.constant(unit.power - x.power)), x.rest);
    if (x.rate == unit.rate) return scaled;
    return graph_.multiply(graph_.unary(Op::Exp, graph_.divide(combine(x.rate, -1, unit.rate), w_)), scaled);
  }

  Scaled largestOf(std::span<const NodeId> nodes) {
    std::optional<std::pair<double, Rational>> most;
    Scaled largest = plain(zero_);
    for (const NodeId id : nodes) {
      const Scaled& own = known_[id];
      const Combination flat = graph_.flatten(own.rest);
      if (flat.constant == 0 && std::ranges::all_of(flat.terms, [](const auto& term) { return term.coefficient == 0; }))
        continue;
      const std::pair rank(seriesOf<Interval>(graph_, {&own.rate, 1}, {}, 1)[0][0].lower(), own.power);
      if (!most || rank > *most) std::tie(most, largest) = std::pair(rank, own);
    }
    return largest;
  }

  Scaled sum(const Combination& combination) {
    std::vector<NodeId> nodes{graph_.constant(combination.constant)};
    known_[nodes[0]] = plain(nodes[0]);
    for (const auto& term : combination.terms) {
      if (term.coefficient != 0) nodes.push_back(term.node);
    }
    Scaled total = largestOf(nodes);
    Combination rest{0, {{inUnitsOf(known_[nodes[0]], total), 1}}};
    for (const auto& [node, coefficient] : combination.terms) {
      if (coefficient != 0) rest.terms.push_back({inUnitsOf(known_[node], total), coefficient});
    }
    total.rest = graph_.sum(rest);
    return total;
  }

  // Of `factor`, which has no variables, times `exponent`.
  Scaled exponential(NodeId factor, NodeId exponent) {
    const Combination flat = graph_.flatten(exponent);
    Combination rate;
    Combination others{flat.constant, {}};
    for (const auto& [node, coefficient] : flat.terms) {
      const Scaled& own = known_[node];
      const bool is_linear = own.rate == zero_ && own.power == 1 && !graph_.hasVariables(own.rest);
      (is_linear ? rate : others).terms.push_back({is_linear ? own.rest : inUnitsOf(own, plain(zero_)), coefficient});
    }
    return {graph_.multiply(factor, graph_.sum(rate)), 0,
            graph_.unary(Op::Exp, graph_.multiply(factor, graph_.sum(others)))};
  }

  Scaled scaledOf(NodeId id) {
    const Graph::Node node = graph_[id];
    if (!graph_.hasVariables(id)) return plain(id);
    if (node.op == Op::Variable) return {zero_, 1, graph_.constant(sign_)};
    if (node.op == Op::Sum) return sum(graph_.termsOf(id));
    if (node.op == Op::Exp) return exponential(graph_.constant(1), node.a);
    if (const Rational* base = node.op == Op::Power ? graph_.rational(node.a) : nullptr; base != nullptr && *base > 0)
      return exponential(graph_.unary(Op::Log, node.a), node.b);
    const Scaled a = known_[node.a];
    const Scaled b = isBinary(node.op) ? known_[node.b] : a;
    if (node.op == Op::Product || node.op == Op::Quotient) {
      const int sign = node.op == Op::Product ? 1 : -1;
      return {combine(a.rate, sign, b.rate), a.power + sign * b.power, graph_.binary(node.op, a.rest, b.rest)};
    }
    if (node.op == Op::IntegerPower || node.op == Op::RealPower || node.op == Op::Sqrt) {
      const Rational p = node.op == Op::Sqrt ? Rational(1, 2) : *graph_.rational(node.b);
      if (abs(p * a.power) < tuning::kMostMonomialDegree)
        return {combine(zero_, p, a.rate), p * a.power, graph_.rebuild(graph_, id, a.rest, a.rest)};
    }
    return plain(graph_.rebuild(graph_, id, inUnitsOf(a, plain(zero_)), inUnitsOf(b, plain(zero_))));
  }

  Graph& graph_;
  NodeId w_;
  int sign_;
  NodeId zero_ = graph_.constant(0);
  std::map<NodeId, Scaled> known_;
};

// The column less a multiple of the other, if that leaves no variables: exp(k t) and 1 - exp(k t) span what exp(k t)
// and 1 do, but become proportional far out.
std::optional<OpenFit::Column> constantRestOf(Graph& graph, const OpenFit::Column& column,
                                              const OpenFit::Column& other) {
  std::optional<Rational> ratio;
  OpenFit::Column rest;
  for (std::size_t i = 0; i < column.size() && !ratio; ++i) {
    const Combination own = graph.flatten(column[i]);
    const Combination others = graph.flatten(other[i]);
    if (own.terms.empty() || others.terms.empty() || others.terms[0].coefficient == 0) continue;
    ratio = own.terms[0].coefficient / others.terms[0].coefficient;
  }
  for (std::size_t i = 0; i < column.size() && ratio; ++i) {
    Combination difference = graph.flatten(graph.sum({0, {{column[i], 1}, {other[i], -*ratio}}}));
    std::erase_if(difference.terms, [](const Combination::Term& term) { return term.coefficient == 0; });
    if (graph.hasVariables(rest.emplace_back(graph.sum(difference)))) return std::nullopt;
  }
  return ratio ? std::optional(rest) : std::nullopt;
}

}  // namespace

bool OpenFit::findColumns(std::span<const NodeId> residuals) {
  std::map<NodeId, LinearParts> known;  // of the nodes that depend on a linear variable
  for (const std::uint32_t i : linear_) known[graph_.variable(i)] = {{i, graph_.constant(1)}};
  for (const NodeId id : graph_.cone(residuals)) {
    bool depends = false;
    graph_.forEachOperand(id, [&](NodeId operand) { depends = depends || known.contains(operand); });
    if (!depends) continue;
    std::optional<LinearParts> parts = partsOf(graph_, id, known);
    if (!parts) return false;
    known[id] = std::move(*parts);
  }
  columns_.assign(linear_.size() + 1, {});
  for (const NodeId residual : residuals) {
    const LinearParts parts = known.contains(residual) ? known[residual] : LinearParts{{kUnit, residual}};
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      const auto found = parts.find(k < linear_.size() ? linear_[k] : kUnit);
      columns_[k].push_back(found == parts.end() ? graph_.constant(0) : found->second);
    }
  }
  return true;
}

std::optional<OpenFit> OpenFit::find(const Model& model, const Box& box) {
  if (box.size() > tuning::kMostParametersOfFit) return std::nullopt;
  const Graph& graph = model.guarded.graph;
  const Combination total = graph.flatten(model.objective);
  OpenFit fit;
  std::vector<NodeId> residuals;
  for (const auto& [id, weight] : total.terms) {
    if (graph[id].op != Op::IntegerPower || *graph.rational(graph[id].b) != 2 || weight < 0) return std::nullopt;
    residuals.push_back(graph[id].a);
    fit.roots_of_weights_.push_back(enclosure::sqrt(enclose(weight)));
  }
  if (residuals.empty()) return std::nullopt;
  fit.graph_ = graph;
  fit.constant_ = enclose(total.constant);
  for (const NodeId id : graph.cone(residuals)) {
    if (graph[id].op != Op::Variable) continue;
    fit.linear_.push_back(graph[id].a);
    if (fit.findColumns(residuals)) continue;
    fit.nonlinear_.push_back(fit.linear_.back());
    fit.linear_.pop_back();
  }
  const bool suits = fit.nonlinear_.size() <= tuning::kMostNonlinearParameters &&
                     residuals.size() > fit.linear_.size() &&
                     std::ranges::any_of(fit.linear_, [&](std::uint32_t i) { return !isBounded(box[i]); });
  return suits && fit.findColumns(residuals) ? std::optional(std::move(fit)) : std::nullopt;
}

std::vector<OpenFit::Column> OpenFit::columnsAtInfinity(int sign) {
  FarChart chart(graph_, nonlinear_.at(0), sign);
  std::vector<Column> far = columns_;
  for (std::size_t j = 0; j < linear_.size(); ++j) {
    for (std::size_t i = 0; i < j; ++i) far[j] = constantRestOf(graph_, far[j], far[i]).value_or(far[j]);
  }
  for (std::size_t j = 0; j < far.size(); ++j) far[j] = chart.convert(far[j], j < linear_.size());
  return far;
}

OpenFit::Column OpenFit::withoutPoles(const Column& column, const std::function<bool(NodeId)>& may_vanish) {
  Algebra algebra(graph_, 0);
  std::vector<Algebra::Product> entries;
  Factors divisors;
  for (const NodeId id : column) {
    entries.push_back(algebra.factor(id).value_or(Algebra::Product{1, {{id, 1}}}));
    for (const auto& [atom, exponent] : entries.back().factors) {
      if (exponent < 0 && may_vanish(atom)) divisors[atom] = std::max(divisors[atom], -exponent);
    }
  }
  Column cleared;
  for (Algebra::Product& entry : entries) {
    multiplyBy(entry.factors, divisors);
    cleared.push_back(graph_.scale(entry.coefficient, productOf(graph_, entry.factors)));
  }
  return cleared;
}

}  // namespace polybb
