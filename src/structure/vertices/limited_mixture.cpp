#include "structure/vertices/limited_mixture.hpp"

#include <map>

#include "expr/tape.hpp"
#include "tuning/integers.hpp"

namespace polybb {
namespace {

// Of the variables that are listed, at most `most` are positive. Each has its binary, if there are any.
struct CountLimit {
  std::map<std::uint32_t, std::optional<std::uint32_t>> variables;
  double most = kInfinity;
};

bool isZeroOrOne(const FeasibleSet& set, std::uint32_t i) {
  return set.isInteger(i) && contains(between(0, 1), set.box()[i]);
}

// For a row that says x <= M b: x, b, and M.
struct SwitchRow {
  std::uint32_t variable;
  std::uint32_t binary;
  Rational most;
};

std::optional<SwitchRow> asSwitchRow(const LinearConstraint& row, const FeasibleSet& set) {
  if (row.terms.size() != 2) return std::nullopt;
  const bool is_binary_first = set.isInteger(row.terms[0].variable);
  const LinearConstraint::Term& x = row.terms[is_binary_first ? 1 : 0];
  const LinearConstraint::Term& b = row.terms[is_binary_first ? 0 : 1];
  const std::optional<Rational>& side = x.coefficient > 0 ? row.range.upper : row.range.lower;
  if (set.isInteger(x.variable) || !isZeroOrOne(set, b.variable) || !side || *side != 0) return std::nullopt;
  return SwitchRow{x.variable, b.variable, -b.coefficient / x.coefficient};
}

std::vector<CountLimit> limitsByBinaries(const FeasibleSet& set) {
  std::map<std::uint32_t, std::uint32_t> switched;  // one variable for each binary
  for (const LinearConstraint& row : set.rows()) {
    if (const auto found = asSwitchRow(row, set)) switched[found->binary] = found->variable;
  }
  std::vector<CountLimit> limits;
  const auto counts = [&](const auto& term) { return term.coefficient == 1 && isZeroOrOne(set, term.variable); };
  for (const LinearConstraint& row : set.rows()) {
    if (!row.range.upper || !std::ranges::all_of(row.terms, counts)) continue;
    CountLimit& limit = limits.emplace_back(CountLimit{{}, std::floor(enclose(*row.range.upper).upper())});
    for (const auto& term : row.terms) {
      if (switched.contains(term.variable)) limit.variables[switched[term.variable]] = term.variable;
    }
  }
  return limits;
}

std::optional<CountLimit> limitBySteps(const Graph& graph, NodeId slack) {
  const Combination sum = graph.flatten(slack);
  CountLimit limit{{}, std::floor(enclose(sum.constant).upper())};
  for (const auto& [node, coefficient] : sum.terms) {
    if (coefficient != -1 || graph[node].op != Op::Step) return std::nullopt;
    const Graph::Node argument = graph[graph[node].a];
    const Graph::Node inner = argument.op == Op::Abs ? graph[argument.a] : argument;
    if (inner.op == Op::Variable) limit.variables[inner.a] = std::nullopt;
  }
  return limit;
}

// Leaves out the integers, and all rows that have one.
Domain continuousPartOf(const FeasibleSet& set) {
  Domain domain;
  for (std::size_t i = 0; i < set.variableCount(); ++i)
    domain.variables.push_back({"", set.isInteger(i) ? Range{0, 0, 0, 0} : set.bounds()[i], ""});
  for (const LinearConstraint& row : set.rows()) {
    if (const auto found = asSwitchRow(row, set); found && found->most > 0) {
      domain.constraints.push_back({{{found->variable, 1}}, {std::nullopt, found->most, 0, 0}, ""});
    } else if (std::ranges::none_of(row.terms, [&](const auto& term) { return set.isInteger(term.variable); })) {
      domain.constraints.push_back(row);
    }
  }
  return domain;
}

// A variable that starts from zero and rises along its axis is positive just where that vertex has weight.
std::vector<LimitedMixture::Component> componentsOf(const CountLimit& limit, const FirstSimplex& simplex) {
  std::vector<LimitedMixture::Component> counted;
  for (std::size_t v = 0; v < simplex.axes().size(); ++v) {
    const auto& [i, length] = simplex.axes()[v];
    if (limit.variables.contains(i) && simplex.corner()[i] == 0 && length > 0)
      counted.push_back({static_cast<std::uint8_t>(v), i, limit.variables.at(i)});
  }
  return counted;
}

}  // namespace

std::optional<LimitedMixture> LimitedMixture::of(const Model& model, const FeasibleSet& set, Watchdog& watchdog) {
  const Graph& graph = model.guarded.graph;
  std::vector<CountLimit> limits = limitsByBinaries(set);
  for (const NonlinearConstraint& constraint : model.constraints) {
    if (auto limit = graph.hasJumps(constraint.slack) ? limitBySteps(graph, constraint.slack) : std::nullopt)
      limits.push_back(std::move(*limit));
  }
  std::erase_if(limits, [](const CountLimit& limit) {
    return limit.most < 1 || limit.most >= static_cast<double>(limit.variables.size());
  });
  const auto is_integer = [&](NodeId id) { return graph[id].op == Op::Variable && set.isInteger(graph[id].a); };
  if (limits.empty() || set.variableCount() >= Simplex::kMostVertices ||
      std::ranges::any_of(graph.cone(model.objective), is_integer))
    return std::nullopt;
  const FeasibleSet part = FeasibleSet::unanalysed(continuousPartOf(set), watchdog, kAnyNumberOfFacets);
  const auto is_proper = [](const Interval& side) { return isBounded(side) && !isEmpty(side); };
  if (!std::ranges::all_of(part.box(), is_proper)) return std::nullopt;
  std::optional<FirstSimplex> simplex = FirstSimplex::around(part, tuning::kMostRowsOfFaces);
  if (!simplex) return std::nullopt;
  const CountLimit& best =
      *std::ranges::max_element(limits, {}, [](const CountLimit& limit) { return limit.variables.size(); });
  std::vector<Component> counted = componentsOf(best, *simplex);
  const auto most = static_cast<std::size_t>(best.most);
  const std::size_t size = simplex->vertices().count - counted.size() + most;  // of a face
  if (most >= counted.size() || most > kMostLimit) return std::nullopt;
  const double faces = MultiIndices::countOf(counted.size() - most + 1, most);
  if (faces * MultiIndices::countOf(size, 2) > tuning::kMostCoefficientsOfFaces) return std::nullopt;
  Formula objective;
  objective.root = objective.graph.rewrite(graph, model.objective, {});
  auto form = BernsteinForm::of(compile(objective, set.variableCount()), *simplex, watchdog);
  if (!form || !form->quotient.isPolynomial() ||
      faces * MultiIndices::countOf(size, form->indices.degree()) > tuning::kMostCoefficientsOfFaces) {
    return std::nullopt;
  }
  return LimitedMixture{std::move(*simplex), std::move(*form), std::move(counted), most};
}

}  // namespace polybb
