#include "presolve/centred_forms.hpp"

#include <map>

#include "tuning/couplings.hpp"

namespace polybb {
namespace {

using Coefficients = std::map<std::uint32_t, Rational>;

// The multiple of the equation that leaves the form the narrowest interval, which is a weighted median of the ratios of
// their coefficients. Nothing if it gains little, or brings many new variables into the form.
std::optional<Rational> chooseMultiple(const Coefficients& form, const LinearConstraint& equation, const Box& box) {
  const auto is_missing = [&](const LinearConstraint::Term& term) { return !form.contains(term.variable); };
  if (static_cast<double>(std::ranges::count_if(equation.terms, is_missing)) >
      tuning::kMostFillOfCentredForm * static_cast<double>(equation.terms.size())) {
    return std::nullopt;
  }
  std::vector<std::pair<Rational, double>> ratios;
  double total = 0;
  for (const LinearConstraint::Term& term : equation.terms) {
    const double weight = magnitude(enclose(term.coefficient)) * widthOf(box[term.variable]);
    ratios.emplace_back(is_missing(term) ? Rational(0) : form.at(term.variable) / term.coefficient, weight);
    total += weight;
  }
  if (!(total < kLargest)) return std::nullopt;
  std::ranges::sort(ratios);
  std::size_t median = 0;
  for (double below = ratios[0].second; below < 0.5 * total && median + 1 < ratios.size();)
    below += ratios[++median].second;
  const auto width_less = [&](const Rational& multiple) {
    double width = 0;
    for (const auto& [ratio, weight] : ratios) width += weight * magnitude(enclose(Rational(ratio - multiple)));
    return width;
  };
  const Rational& multiple = ratios[median].first;
  return width_less(multiple) < tuning::kWidthOfCentredForm * width_less(0) ? std::optional(multiple) : std::nullopt;
}

// Nothing unless the sum is linear, and gains. A form that would have one variable or none stays as it is, since the
// other passes have taken it for a sum.
std::optional<std::pair<Rational, Coefficients>> centredForm(const Graph& graph, const Combination& sum,
                                                             const std::vector<const LinearConstraint*>& equations,
                                                             const Box& box, Watchdog& watchdog) {
  Coefficients form;
  for (const auto& [node, coefficient] : sum.terms) {
    if (graph[node].op != Op::Variable) return std::nullopt;
    form[graph[node].a] += coefficient;
  }
  Rational constant = sum.constant;
  bool has_changed = false;
  for (const LinearConstraint* equation : equations) {
    if (2 * form.size() < equation->terms.size()) continue;
    watchdog.poll(100 * equation->terms.size());
    const std::optional<Rational> multiple = chooseMultiple(form, *equation, box);
    if (!multiple || !equation->range.lower) continue;
    for (const auto& [variable, coefficient] : equation->terms) form[variable] -= *multiple * coefficient;
    constant += *multiple * *equation->range.lower;
    has_changed = true;
  }
  std::erase_if(form, [](const auto& entry) { return entry.second == 0; });
  if (!has_changed || form.size() < 2) return std::nullopt;
  return std::pair(std::move(constant), std::move(form));
}

}  // namespace

bool centreForms(Formula& formula, std::span<const LinearConstraint> rows, const Box& box, Watchdog& watchdog) {
  std::vector<const LinearConstraint*> equations;
  for (const LinearConstraint& row : rows) {
    if (row.range.isEquation() && row.range.isExact() && row.terms.size() >= tuning::kLeastTermsOfCentringEquation)
      equations.push_back(&row);
  }
  if (equations.empty() || equations.size() > tuning::kMostCentringEquations) return false;
  const auto gains = [&](NodeId id) {
    return id != formula.root && formula.graph[id].op == Op::Sum &&
           centredForm(formula.graph, formula.graph.termsOf(id), equations, box, watchdog);
  };
  if (std::ranges::none_of(formula.graph.cone(formula.root), gains)) return false;

  Graph graph;
  const NodeId root = graph.rewrite(formula.graph, formula.root, {}, {}, [&](const Combination& sum) {
    const auto centred = centredForm(graph, sum, equations, box, watchdog);
    if (!centred) return graph.sum(sum);
    Combination written{centred->first, {}};
    for (const auto& [variable, coefficient] : centred->second)
      written.terms.push_back({graph.variable(variable), coefficient});
    return graph.sum(written);
  });
  formula = {std::move(graph), root};
  return true;
}

}  // namespace polybb
