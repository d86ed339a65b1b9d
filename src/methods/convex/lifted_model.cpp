#include "methods/convex/lifted_model.hpp"

#include <map>

#include "presolve/reformulation.hpp"
#include "structure/rows.hpp"
#include "tuning/points.hpp"

namespace polybb {
namespace {

class Lifter {
 public:
  Lifter(const Formula& formula, const FeasibleSet& set, Watchdog& watchdog)
      : formula_(formula), graph_(formula_.graph), watchdog_(watchdog), model_{set} {
    model_.box = set.box();
    model_.cost.resize(model_.box.size());
  }

  std::optional<LiftedModel> run() && {
    findAnchors();
    const Combination total = graph_.flatten(formula_.root);
    model_.constant = total.constant;
    for (const auto& [node, coefficient] : total.terms) {
      watchdog_.poll();
      if (!addPolynomial(node, coefficient) && !addFunction(node, coefficient)) return std::nullopt;
    }
    for (auto& [place, value] : hessian_) {
      if (value != 0) model_.hessian.push_back({place.first, place.second, std::move(value)});
    }
    std::ranges::stable_sort(model_.terms, {}, &LiftedModel::Term::variable);
    for (std::size_t i = 0; i < model_.rowCount(); ++i) {
      watchdog_.poll(100 * model_.row(i).terms.size());
      const long shift = model_.shiftOf(i);
      std::vector<Tape::Term> terms;
      for (const auto& [variable, coefficient] : model_.row(i).terms)
        terms.push_back({enclose(Rational(coefficient >> shift)), variable});
      Range range = model_.row(i).range;
      if (range.lower) *range.lower >>= shift;
      if (range.upper) *range.upper >>= shift;
      model_.enclosed_rows.add(terms);
      model_.enclosed_rows.finishRow(enclose(range));
    }
    return std::move(model_);
  }

 private:
  static constexpr NodeId kNoVariable = ~NodeId{0};
  static constexpr NodeId kSeveral = kNoVariable - 1;

  struct Linear {
    std::vector<LinearConstraint::Term> terms;
    Rational constant;
  };

  // A node's anchor is the one variable or linear form of which it is a function.
  void findAnchors() {
    anchors_.assign(graph_.size(), kNoVariable);
    is_linear_.resize(graph_.size());
    for (const NodeId id : graph_.cone(formula_.root)) {
      const Op op = graph_[id].op;
      bool is_linear = op == Op::Variable || op == Op::Sum;
      NodeId anchor = kNoVariable;
      graph_.forEachOperand(id, [&](NodeId operand) {
        is_linear = is_linear && is_linear_[operand];
        if (anchors_[operand] != kNoVariable)
          anchor = anchor == kNoVariable || anchor == anchors_[operand] ? anchors_[operand] : kSeveral;
      });
      is_linear_[id] = is_linear;
      anchors_[id] = op == Op::Variable || (is_linear && anchor == kSeveral) ? id : anchor;
    }
  }

  [[nodiscard]] Linear expanded(NodeId linear) const {
    Combination flat = graph_.flatten(linear);
    Linear result{{}, std::move(flat.constant)};
    for (auto& [node, coefficient] : flat.terms) result.terms.push_back({graph_[node].a, std::move(coefficient)});
    return result;
  }

  // Of a linear node, in the variable of its anchor.
  Linear lifted(NodeId linear) {
    if (linear == anchors_[linear]) return {{{variableOf(linear), 1}}, 0};
    const Combination parts = graph_.termsOf(linear);
    Linear result{{{variableOf(anchors_[linear]), 0}}, parts.constant};
    for (const auto& [node, coefficient] : parts.terms) {
      const Linear inner = lifted(node);
      result.terms[0].coefficient += coefficient * inner.terms[0].coefficient;
      result.constant += coefficient * inner.constant;
    }
    return result;
  }

  std::uint32_t variableOf(NodeId anchor) {
    if (graph_[anchor].op == Op::Variable) return graph_[anchor].a;
    const auto [entry, is_new] = variables_.try_emplace(anchor, model_.box.size());
    if (!is_new) return entry->second;
    Linear form = expanded(anchor);
    Interval range = enclose(form.constant);
    for (const auto& [variable, coefficient] : form.terms) range += enclose(coefficient) * model_.box[variable];
    std::ranges::sort(form.terms, {}, &LinearConstraint::Term::variable);
    form.terms.push_back({entry->second, -1});
    model_.definitions.push_back({std::move(form.terms), {-form.constant, -form.constant, 0, 0}, ""});
    model_.box.push_back(range);
    model_.cost.emplace_back();
    return entry->second;
  }

  void addProduct(const Linear& a, const Linear& b, const Rational& coefficient) {
    watchdog_.poll(300 * a.terms.size() * b.terms.size());
    model_.constant += coefficient * a.constant * b.constant;
    for (const auto& [j, second] : b.terms) {
      if (a.constant != 0) model_.cost[j] += coefficient * a.constant * second;
    }
    for (const auto& [i, first] : a.terms) {
      const Rational factor = coefficient * first;
      if (b.constant != 0) model_.cost[i] += factor * b.constant;
      for (const auto& [j, second] : b.terms)
        hessian_[{std::max(i, j), std::min(i, j)}] += (i == j ? 2 : 1) * factor * second;
    }
  }

  // A long square keeps its form, since multiplying it out would fill the matrix. A negative one or a product cannot:
  // its convexity lies in what the other terms add to the same entries.
  bool addPolynomial(NodeId id, const Rational& coefficient) {
    const Graph::Node node = graph_[id];
    if (node.op == Op::Variable) {
      model_.cost[node.a] += coefficient;
      return true;
    }
    const bool is_square = node.op == Op::IntegerPower && *graph_.rational(node.b) == 2;
    if (!is_square && node.op != Op::Product) return false;
    const NodeId other = is_square ? node.a : node.b;
    if (!is_linear_[node.a] || !is_linear_[other]) return false;
    if (graph_[node.a].op == Op::Variable && graph_[other].op == Op::Variable) {
      const auto [column, row] = std::minmax(graph_[node.a].a, graph_[other].a);
      Rational& entry = hessian_[{row, column}];
      entry += coefficient;
      if (row == column) entry += coefficient;
      return true;
    }
    const Linear a = expanded(node.a);
    if (is_square && coefficient > 0 && a.terms.size() > tuning::kLongestExpandedSquare) {
      const Linear form = lifted(node.a);
      addProduct(form, form, coefficient);
      return true;
    }
    const Linear b = expanded(other);
    if (a.terms.size() * b.terms.size() > tuning::kMostExpandedProducts) return false;
    addProduct(a, b, coefficient);
    return true;
  }

  bool addFunction(NodeId id, const Rational& coefficient) {
    const NodeId anchor = anchors_[id];
    if (anchor == kSeveral || model_.box.empty()) return false;
    // An irrational constant is a function of any variable.
    const std::uint32_t variable = anchor == kNoVariable ? 0 : variableOf(anchor);
    LiftedModel::Term term{variable, coefficient, transcribe(functionOfAnchor(id, anchor), 1), std::nullopt};
    if (const Graph::Node node = graph_[id]; isUnary(node.op) && is_linear_[node.a]) {
      const Linear argument = lifted(node.a);
      const Rational& factor = argument.terms[0].coefficient;
      if (factor != 0) term.elementary = {node.op, factor, argument.constant};
      if (factor != 0 && entryOf(node.op).domain.extent == Function::Domain::Extent::NoNegatives) {
        const Interval edge = enclose(-argument.constant / factor);
        Interval& side = model_.box[variable];
        side = meet(side, factor > 0 ? between(edge.lower(), kInfinity) : between(-kInfinity, edge.upper()));
        if (isEmpty(side)) return false;
      }
    }
    model_.terms.push_back(std::move(term));
    return true;
  }

  // Only what lies between the two nodes is visited, so a long form costs nothing here.
  [[nodiscard]] Formula functionOfAnchor(NodeId root, NodeId anchor) const {
    std::map<NodeId, NodeId> copies{{root, 0}};
    for (auto it = copies.end(); it != copies.begin();) {
      if ((--it)->first != anchor) graph_.forEachOperand(it->first, [&](NodeId operand) { copies[operand]; });
    }
    Formula result;
    Graph& graph = result.graph;
    for (auto& [id, copy] : copies) {
      const Graph::Node node = graph_[id];
      if (id == anchor) {
        copy = graph.variable(0);
      } else if (node.op == Op::Constant || node.op == Op::Pi) {
        copy = node.op == Op::Pi ? graph.pi() : graph.constant(*graph_.rational(id));
      } else if (node.op == Op::Sum) {
        Combination sum = graph_.termsOf(id);
        for (auto& term : sum.terms) term.node = copies.at(term.node);
        copy = graph.sum(sum);
      } else {
        copy = graph.rebuild(graph_, id, copies.at(node.a), copies.at(isBinary(node.op) ? node.b : node.a));
      }
    }
    result.root = copies.at(root);
    return result;
  }

  const Formula& formula_;
  const Graph& graph_;
  Watchdog& watchdog_;
  LiftedModel model_;
  std::vector<NodeId> anchors_;
  std::vector<bool> is_linear_;
  std::map<NodeId, std::uint32_t> variables_;
  std::map<std::pair<std::uint32_t, std::uint32_t>, Rational> hessian_;
};

// A sum of monomials up to degree two has nothing to rewrite, and may be very long.
bool isExpandedQuadratic(const Formula& formula) {
  const Graph& graph = formula.graph;
  const auto is_variable = [&](NodeId id) { return graph[id].op == Op::Variable; };
  // Merging such squares would give each a denominator of its own, and their constants a huge common one.
  const auto is_shifted_variable = [&](NodeId id) {
    const Combination form = graph.flatten(id);
    return form.terms.size() == 1 && is_variable(form.terms[0].node);
  };
  return std::ranges::all_of(graph.cone(formula.root), [&](NodeId id) {
    const Graph::Node node = graph[id];
    if (node.op == Op::Product) return is_variable(node.a) && is_variable(node.b);
    if (node.op == Op::IntegerPower) return *graph.rational(node.b) == 2 && is_shifted_variable(node.a);
    return node.op == Op::Sum || node.op == Op::Variable || node.op == Op::Constant;
  });
}

}  // namespace

long LiftedModel::shiftOf(std::size_t i) const {
  const long bits = i < set.rows().size() ? Rows::bitsOf(row(i)) : 0;
  return bits > tuning::kMostBitsOfPlainRow ? bits : 0;
}

std::optional<LiftedModel> lift(const Model& model, const FeasibleSet& set, Passes& passes, Watchdog& watchdog) {
  if (isExpandedQuadratic(model.guarded)) return Lifter(model.guarded, set, watchdog).run();
  return Lifter(reformulate(model, set.box(), passes, watchdog), set, watchdog).run();
}

}  // namespace polybb
