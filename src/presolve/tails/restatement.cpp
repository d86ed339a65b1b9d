#include "presolve/tails/restatement.hpp"

#include "presolve/tails/monomials.hpp"
#include "presolve/tails/squares.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

// Copies `source`, and passes each operand of a function, and the result, through `restate_sum` once. That
// learns which of the two it has.
NodeId copyRestatingSums(const Formula& source, Graph& graph, const std::function<NodeId(std::uint32_t)>& variable,
                         const std::function<NodeId(NodeId, bool)>& restate_sum, Watchdog& watchdog) {
  std::unordered_map<NodeId, NodeId> known;
  const auto restated = [&](NodeId id) {
    watchdog.poll();
    const auto found = known.find(id);
    return found != known.end() ? found->second : known[id] = restate_sum(id, true);
  };
  const NodeId root = graph.rewrite(source.graph, source.root, variable, [&](NodeId node, NodeId a, NodeId b) {
    const NodeId first = restated(a);
    return graph.rebuild(source.graph, node, first, restated(b));
  });
  return restate_sum(root, false);
}

// Writes unbounded variables by others, with identities that hold at every feasible point. An inequality is the
// equation row = one more variable, which has the row's range.
class Elimination {
 public:
  Elimination(const Formula& objective, Restatement& result) : result_(result) {
    std::vector<NodeId> nonlinear;
    for (const auto& [node, coefficient] : objective.graph.flatten(objective.root).terms) {
      if (objective.graph[node].op == Op::Variable) {
        addTerm(cost_, objective.graph[node].a, coefficient);
      } else {
        nonlinear.push_back(node);
      }
    }
    nonlinear_ = variablesUnder(objective.graph, std::move(nonlinear));
  }

  std::map<std::uint32_t, Affine> run(const FeasibleSet& set, Watchdog& watchdog) && {
    for (const bool takes_equations : {true, false}) {
      for (const LinearConstraint& row : set.rows()) {
        watchdog.poll(100 * (row.terms.size() + values_.size()));
        if (row.range.isEquation() == takes_equations && bits_ < tuning::kMostRestatingBits) solve(row);
      }
    }
    return std::move(values_);
  }

 private:
  // An inequality serves only if it is what keeps a linear term from falling without limit.
  [[nodiscard]] std::optional<std::uint32_t> pivotOf(const Affine& row, const Range& range) const {
    std::optional<std::pair<bool, std::uint32_t>> best;
    std::size_t open = 0;
    for (const auto& [i, coefficient] : row) {
      if (i == kUnit || isBounded(result_.box[i])) continue;
      ++open;
      if (!range.isEquation()) {
        const int downhill = cost_.contains(i) && !nonlinear_.contains(i) ? -sgn(cost_.at(i)) : 0;
        const bool falls = downhill != 0 && (static_cast<double>(downhill) * result_.box[i]).upper() == kInfinity;
        if (!falls || !(downhill * sgn(coefficient) > 0 ? range.upper : range.lower)) continue;
      }
      if (const std::pair rank(nonlinear_.contains(i), i); !best || rank < *best) best = rank;
    }
    return best && open > 1 ? std::optional(best->second) : std::nullopt;
  }

  void substitute(Affine& target, std::uint32_t variable, const Affine& value) {
    constexpr std::size_t kBitsOfOverhead = 200;
    auto term = target.extract(variable);
    if (!term) return;
    addMultiple(target, term.mapped(), value);
    for (const auto& entry : target) bits_ += kBitsOfOverhead + bitSize(entry.second);
  }

  void solve(const LinearConstraint& row) {
    Affine written;
    for (const auto& term : row.terms) written[term.variable] = term.coefficient;
    Affine zero = written;
    for (const auto& term : row.terms) {
      if (values_.contains(term.variable)) substitute(zero, term.variable, values_[term.variable]);
    }
    const std::optional<std::uint32_t> pivot = pivotOf(zero, row.range);
    if (!pivot) return;
    if (row.range.isEquation()) {
      addTerm(zero, kUnit, -row.range.lower.value());
    } else {
      zero[static_cast<std::uint32_t>(result_.box.size())] = -1;
      result_.forms.push_back(std::move(written));
      result_.box.push_back(enclose(row.range));
    }
    Affine value;
    addMultiple(value, -1 / zero[*pivot], zero);
    value.erase(*pivot);
    for (auto& entry : values_) substitute(entry.second, *pivot, value);
    substitute(cost_, *pivot, value);
    values_[*pivot] = std::move(value);
  }

  Restatement& result_;
  std::set<std::uint32_t> nonlinear_;
  Affine cost_;
  std::map<std::uint32_t, Affine> values_;  // in variables that are not eliminated
  std::size_t bits_ = 0;
};

// Gives the forms their variables, and nests the sums. Terms are only regrouped.
class FormLifter {
 public:
  explicit FormLifter(Restatement& result) : result_(result), graph_(result.formula.graph) {}

  NodeId restateSum(NodeId node) {
    if (graph_[node].op != Op::Sum) return node;
    Combination whole = graph_.flatten(node);
    liftForm(whole);
    std::map<std::uint32_t, Combination> groups;
    for (Combination::Term& term : whole.terms) groups[sourceOf(term.node)].terms.push_back(std::move(term));
    Combination nested{whole.constant, {}};
    for (auto& [source, group] : groups) {
      if (source < kSeveral && groups.size() > 1) {
        nested.terms.push_back({graph_.sum(group), 1});
      } else {
        std::ranges::move(group.terms, std::back_inserter(nested.terms));
      }
    }
    return graph_.sum(nested);
  }

 private:
  static constexpr std::uint32_t kNone = kUnit;
  static constexpr std::uint32_t kSeveral = kUnit - 1;

  // The one unbounded variable that the node depends on.
  std::uint32_t sourceOf(NodeId node) {
    while (sources_.size() <= node) {
      const auto id = static_cast<NodeId>(sources_.size());
      std::uint32_t source = isOpenVariable(id) ? graph_[id].a : kNone;
      graph_.forEachOperand(id, [&](NodeId operand) {
        const std::uint32_t other = sources_[operand];
        if (other != kNone && other != source) source = source == kNone ? other : kSeveral;
      });
      sources_.push_back(source);
    }
    return sources_[node];
  }

  [[nodiscard]] bool isOpenVariable(NodeId id) const {
    return graph_[id].op == Op::Variable && !isBounded(result_.box[graph_[id].a]);
  }

  // Beside nonlinear terms the variables stay apart, each for its own group, unless their form occurs elsewhere.
  void liftForm(Combination& sum) {
    Affine part;
    bool is_linear = true;
    for (const auto& [node, coefficient] : sum.terms) {
      if (isOpenVariable(node)) {
        addTerm(part, graph_[node].a, coefficient);
      } else if (sourceOf(node) != kNone) {
        is_linear = false;
      }
    }
    if (part.size() < 2) return;
    const Rational factor = part.begin()->second;
    Affine form;
    addMultiple(form, 1 / factor, part);
    if (!is_linear && !variables_.contains(form)) return;
    const auto [entry, is_new] = variables_.try_emplace(form, static_cast<std::uint32_t>(result_.box.size()));
    if (is_new) {
      result_.forms.push_back(std::move(form));
      result_.box.push_back(wholeLine());
    }
    std::erase_if(sum.terms, [&](const Combination::Term& term) { return isOpenVariable(term.node); });
    sum.terms.push_back({graph_.variable(entry->second), factor});
  }

  Restatement& result_;
  Graph& graph_;
  std::vector<std::uint32_t> sources_;
  std::map<Affine, std::uint32_t> variables_;
};

}  // namespace

std::optional<Restatement> restate(const Formula& objective, const FeasibleSet& set, Restating how,
                                   Watchdog& watchdog) {
  Restatement result{{}, set.box(), {}};
  std::map<std::uint32_t, Affine> values;
  if (how == Restating::Eliminated) {
    values = Elimination(objective, result).run(set, watchdog);
    if (values.empty()) return std::nullopt;
  }

  std::optional<Formula> expanded;
  if (how == Restating::Expanded && !expandPolynomials(expanded.emplace(objective))) return std::nullopt;

  const bool separates = how == Restating::Separated || how == Restating::Expanded;
  Formula squared;
  SquareCompleter completer(squared.graph, result.box, separates, watchdog);
  const auto value_of = [&](std::uint32_t i) {
    return values.contains(i) ? nodeOf(squared.graph, values[i]) : squared.graph.variable(i);
  };
  squared.root = copyRestatingSums(
      expanded ? *expanded : objective, squared.graph, value_of,
      [&](NodeId sum, bool is_operand) { return completer.complete(sum, is_operand); }, watchdog);
  const bool has_separated = separates && (separateMonomials(squared, result.box) || completer.hasKeptDiagonal());
  if (how == Restating::Separated && !has_separated) return std::nullopt;

  FormLifter lifter(result);
  Graph& graph = result.formula.graph;
  result.formula.root = copyRestatingSums(
      squared, graph, [&](std::uint32_t i) { return graph.variable(i); },
      [&](NodeId sum, bool /*is_operand*/) { return lifter.restateSum(sum); }, watchdog);
  return result;
}

}  // namespace polybb
