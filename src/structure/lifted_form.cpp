#include "structure/lifted_form.hpp"

#include <set>

#include "solvers/sdp/spectrum.hpp"
#include "tuning/couplings.hpp"

namespace polybb {
namespace {

// A term of the objective, and its two factors if it is a product or an even power.
struct FactoredTerm {
  Combination::Term term;
  Combination left{};
  Combination right{};

  [[nodiscard]] bool isProduct() const { return !left.terms.empty() && !right.terms.empty(); }
};

using Numbering = std::map<NodeId, std::uint32_t>;

// Empty if there is too much to multiply out.
std::vector<FactoredTerm> factorTerms(const Combination& total, Graph& graph, Watchdog& watchdog) {
  std::vector<FactoredTerm> terms;
  std::size_t monomials = 0;
  for (const Combination::Term& term : total.terms) {
    watchdog.poll();
    FactoredTerm& factored = terms.emplace_back(FactoredTerm{term});
    const Graph::Node node = graph[term.node];
    if (node.op == Op::Product) {
      factored.left = graph.flatten(node.a);
      factored.right = graph.flatten(node.b);
    } else if (node.op == Op::IntegerPower) {
      const Rational half = *graph.rational(node.b) / 2;
      if (half.get_den() == 1)
        factored.left = factored.right = graph.flatten(graph.power(node.a, graph.constant(half)));
    }
    monomials += factored.left.terms.size() * factored.right.terms.size();
    if (monomials > tuning::kMostMonomialsOfForm) return {};
  }
  return terms;
}

template <class Visitor>
void forEachMonomial(const FactoredTerm& product, Visitor visit) {
  for (const auto& [a, first] : product.left.terms) {
    for (const auto& [b, second] : product.right.terms) visit(a, b, product.term.coefficient * first * second);
  }
}

// The nonlinear factors of products whose own squares have positive coefficients. A square of a sum needs no help,
// since every relaxation sees it to be convex.
Numbering chooseLiftedTerms(const std::vector<FactoredTerm>& terms, const Graph& graph) {
  std::map<NodeId, Rational> squares;
  std::set<NodeId> factors;
  for (const FactoredTerm& product : terms) {
    forEachMonomial(product, [&](NodeId a, NodeId b, const Rational& coefficient) {
      if (a == b) squares[a] += coefficient;
      if (a != b && graph[product.term.node].op == Op::Product) factors.insert({a, b});
    });
  }
  Numbering lifted;
  for (const NodeId id : factors) {
    if (graph[id].op != Op::Variable && graph.hasVariables(id) && squares[id] > 0) lifted.emplace(id, lifted.size());
  }
  return lifted;
}

// The products in which every nonlinear factor is lifted, and at least one is.
bool belongsToForm(const FactoredTerm& product, const Numbering& lifted, const Graph& graph) {
  const auto is_lifted = [&](const Combination::Term& part) { return lifted.contains(part.node); };
  const auto is_known = [&](const auto& part) { return is_lifted(part) || graph[part.node].op == Op::Variable; };
  return product.isProduct() && std::ranges::all_of(product.left.terms, is_known) &&
         std::ranges::all_of(product.right.terms, is_known) &&
         (std::ranges::any_of(product.left.terms, is_lifted) || std::ranges::any_of(product.right.terms, is_lifted));
}

// A guess, which decides only whether the bound is tried.
bool isWorthLifting(const std::vector<FactoredTerm>& terms, const Numbering& lifted, const Graph& graph) {
  dense::Matrix form;
  form.setZero(lifted.size(), lifted.size());
  bool is_coupled = false;
  for (const FactoredTerm& product : terms) {
    if (!belongsToForm(product, lifted, graph)) continue;
    forEachMonomial(product, [&](NodeId a, NodeId b, const Rational& coefficient) {
      is_coupled = is_coupled || a != b;
      if (!lifted.contains(a) || !lifted.contains(b)) return;
      form[lifted.at(a)][lifted.at(b)] += midpoint(enclose(coefficient));
      form[lifted.at(b)][lifted.at(a)] += midpoint(enclose(coefficient));
    });
  }
  std::vector<double> scales;
  for (std::size_t i = 0; i < lifted.size(); ++i) scales.push_back(std::sqrt(form[i][i]));
  for (std::size_t i = 0; i < lifted.size(); ++i) {
    for (std::size_t j = 0; j < lifted.size(); ++j) {
      form[i][j] = form[i][j] / scales[i] / scales[j];
      if (!(std::abs(form[i][j]) <= 1 + tuning::kMostConcavityOfForm)) return false;
    }
  }
  Spectrum spectrum;
  spectrum.assign(form, lifted.size());
  return is_coupled && spectrum.leastEigenvalue() >= -tuning::kMostConcavityOfForm;
}

// Multiplies out exactly, with the variable first + k for the term k. That can only widen the domain.
NodeId withVariablesForTerms(const std::vector<FactoredTerm>& terms, const Rational& constant, const Numbering& lifted,
                             std::uint32_t first, Graph& graph) {
  const auto renamed = [&](NodeId id) { return lifted.contains(id) ? graph.variable(first + lifted.at(id)) : id; };
  Combination total{constant, {}};
  for (const FactoredTerm& product : terms) {
    const auto& [node, factor] = product.term;
    if (lifted.contains(node) || !belongsToForm(product, lifted, graph)) {
      total.terms.push_back({renamed(node), factor});
      continue;
    }
    const auto& [term, left, right] = product;
    total.constant += factor * left.constant * right.constant;
    for (const auto& [a, weight] : left.terms) total.terms.push_back({renamed(a), factor * weight * right.constant});
    for (const auto& [b, weight] : right.terms) total.terms.push_back({renamed(b), factor * weight * left.constant});
    forEachMonomial(product, [&](NodeId a, NodeId b, const Rational& coefficient) {
      const NodeId u = renamed(a);
      total.terms.push_back({graph.multiply(u, renamed(b)), coefficient});
    });
  }
  return graph.sum(total);
}

}  // namespace

bool LiftedForm::extend(Box& box, Box& scratch) const {
  scratch = box;
  scratch.resize(tape.steps.size());
  if (isEmpty(tape.fill(scratch))) return false;
  for (const std::uint32_t slot : slots) box.push_back(scratch[slot]);
  return std::ranges::all_of(box, isBounded);
}

std::optional<LiftedForm> findLiftedForm(const Model& model, const Box& box, Watchdog& watchdog) {
  const Combination total = model.guarded.graph.flatten(model.guarded.root);
  const Graph& written = model.guarded.graph;
  const auto is_power = [&](const auto& term) { return written[term.node].op == Op::IntegerPower; };
  const auto is_mixed = [&](const auto& term) {
    const Graph::Node& node = written[term.node];
    return node.op == Op::Product && (written[node.a].op != Op::Variable || written[node.b].op != Op::Variable);
  };
  if (std::ranges::none_of(total.terms, is_power) || std::ranges::none_of(total.terms, is_mixed)) return std::nullopt;
  Model restated{model.guarded};
  Graph& graph = restated.guarded.graph;
  const std::vector<FactoredTerm> terms = factorTerms(total, graph, watchdog);
  const Numbering lifted = chooseLiftedTerms(terms, graph);
  if (lifted.empty() || lifted.size() > tuning::kMostLiftedTerms || !isWorthLifting(terms, lifted, graph))
    return std::nullopt;

  LiftedForm form;
  const auto first = static_cast<std::uint32_t>(box.size());
  Combination all;
  Combination guards;
  for (const auto& [node, k] : lifted) {
    all.terms.push_back({node, 1});
    guards.terms.push_back({graph.unary(Op::IsZero, graph.subtract(graph.variable(first + k), node)), 1});
  }
  const auto with_root = [&](NodeId root) -> const Model& {
    restated.objective = restated.guarded.root = root;
    return restated;
  };
  std::vector<std::optional<std::uint32_t>> slots;
  form.tape = transcribe(with_root(graph.sum(all)).guarded, first, slots);
  for (const auto& [node, k] : lifted) {
    const std::optional<std::uint32_t> slot = slots[node];
    if (!slot) return std::nullopt;
    form.slots.push_back(*slot);
  }
  Box whole = box;
  if (Box scratch; !form.extend(whole, scratch)) return std::nullopt;
  form.links = decompose(with_root(graph.sum(guards)), whole, Techniques(), watchdog);
  form.objective = decompose(with_root(withVariablesForTerms(terms, total.constant, lifted, first, graph)), whole,
                             Techniques(), watchdog);
  return form;
}

}  // namespace polybb
