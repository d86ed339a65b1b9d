#include "methods/convex/tangent_bound.hpp"

#include "numeric/elementary.hpp"
#include "proof/estimators/jet.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

using TermsOfVariable = std::span<const LiftedModel::Term>;

// Enclosures of one point p and one set of multipliers y.
struct DualPoint {
  Box point;
  Box multipliers;
  Box known_costs;  // what else is proved of the reduced costs, hessian p + cost - rows' y
};

TermsOfVariable termsOf(const LiftedModel& model, std::uint32_t variable) {
  return {std::ranges::lower_bound(model.terms, variable, {}, &LiftedModel::Term::variable),
          std::ranges::upper_bound(model.terms, variable, {}, &LiftedModel::Term::variable)};
}

// Of the terms' sum. Unbounded unless all are defined on `z` and around it.
Jet jetOfTerms(TermsOfVariable terms, const Interval& z) {
  std::vector<Jet> slots;
  Jet total{Interval(0.0), Interval(0.0), Interval(0.0)};
  for (const LiftedModel::Term& term : terms) {
    const Jet jet = jetOn(term.function, z, slots);
    if (isEmpty(jet.value) || jet.regularity != Regularity::Lipschitz) return {wholeLine(), wholeLine(), wholeLine()};
    total.value += enclose(term.coefficient) * jet.value;
    total.slope += enclose(term.coefficient) * jet.slope;
  }
  return total;
}

// A convex function rises beyond a point where its slope is not negative, so its least value on the range is also that
// on the part up to there. Likewise to the left.
Interval bracketOfMinimizer(TermsOfVariable terms, const Interval& cost, const Interval& p, Interval range) {
  for (const double sign : {1.0, -1.0}) {
    for (double step = tuning::kFirstBracket * (1 + magnitude(p)); step < kLargest; step *= tuning::kBracketGrowth) {
      const double end = midpoint(p) + sign * step;
      if (!contains(range, end) || !std::isfinite(end)) break;
      if (!((sign * (jetOfTerms(terms, Interval(end)).slope + cost)).lower() >= 0)) continue;
      range = sign > 0 ? between(range.lower(), end) : between(end, range.upper());
      break;
    }
  }
  return range;
}

// Of cost * z + terms(z) + curvature * (z - p)^2 / 2 on the variable's range.
double leastOfVariable(const ConvexModel& model, std::uint32_t variable, const Interval& cost, const Interval& p) {
  Interval range = model.lifted().box[variable];
  const TermsOfVariable terms = termsOf(model.lifted(), variable);
  const double curvature = model.leastCurvature(variable);
  const double payment = curvature < 0 ? 0.5 * -curvature * enclosure::square(range - p).upper() : 0;
  if (terms.empty() && curvature <= 0) return subDown((cost * range).lower(), payment);
  const Jet touch = jetOfTerms(terms, p);
  if (!isBounded(touch.value) || !isBounded(touch.slope)) return -kInfinity;
  const Interval slope = touch.slope + cost;
  double fall = curvature > 0 ? divDown(-enclosure::square(slope).upper(), mulDown(2, curvature)) : -kInfinity;
  if (!terms.empty() && model.isConvexAlone(variable)) range = bracketOfMinimizer(terms, cost, p, range);
  fall = std::max(fall, (slope * (range - p)).lower());
  return subDown(addDown((touch.value + cost * p).lower(), fall), payment);
}

// With Q - diag(m) semidefinite, z'Qz / 2 >= -p'Qp / 2 + Qp . z + the sum of m (z - p)^2 / 2; and findPrices() takes
// care of the rows. What is left is a sum of functions of one variable each. Each of those lies above
// its tangent at p, and so do the terms of a relative entropy together, if p satisfies their form's definition.
double boundAt(const ConvexModel& convex, DualPoint dual, Watchdog& watchdog) {
  const LiftedModel& model = convex.lifted();
  Box& p = dual.point;
  for (const LinearConstraint& definition : model.definitions) {
    const std::uint32_t form = definition.terms.back().variable;
    if (convex.isConvexAlone(form)) continue;
    Interval value = -enclose(*definition.range.lower);
    for (const auto& term : std::span(definition.terms).first(definition.terms.size() - 1)) {
      value += enclose(term.coefficient) * p[term.variable];
    }
    p[form] = value;
    std::ranges::fill(dual.known_costs, wholeLine());  // they were proved for the former p
  }
  Box costs(model.variableCount(), Interval(0.0));
  for (const auto& [row, column, exact] : model.hessian) {
    const Interval value = enclose(exact);
    costs[row] += value * p[column];
    if (row != column) costs[column] += value * p[row];
  }
  Interval total = enclose(model.constant);
  for (std::size_t j = 0; j < costs.size(); ++j) {
    total -= 0.5 * costs[j] * p[j];
    costs[j] += enclose(model.cost[j]);
  }
  Box prices(costs.size());
  watchdog.poll(10 * model.enclosed_rows.entries.size());
  double bound = addDown(total.lower(), findPrices(model.enclosed_rows, dual.multipliers, prices));
  for (std::uint32_t j = 0; j < costs.size(); ++j) {
    watchdog.poll();
    const bool needs_convexity = !termsOf(model, j).empty();
    if (!isBounded(p[j]) || (needs_convexity && !contains(model.box[j], p[j]))) return -kInfinity;
    bound = addDown(bound, leastOfVariable(convex, j, meet(costs[j] - prices[j], dual.known_costs[j]), p[j]));
  }
  return bound;
}

// A multiplier must not lead to a side that its row lacks.
Range rangeOfMultiplier(const Range& row) {
  return {row.upper ? std::nullopt : std::optional<Rational>(0), row.lower ? std::nullopt : std::optional<Rational>(0),
          0, 0};
}

DualPoint dualPointOf(const LiftedModel& model, const TangentGuess& guess) {
  DualPoint dual{{}, {}, Box(model.variableCount(), wholeLine())};
  for (const Anchor& anchor : guess.point) dual.point.emplace_back(anchor.value);
  for (std::size_t i = 0; i < model.rowCount(); ++i) {
    dual.multipliers.emplace_back(clampTo(enclose(rangeOfMultiplier(model.row(i).range)), guess.multipliers[i].value));
  }
  return dual;
}

// The signs that a reduced cost may have if nothing but the declared bounds is to stop its variable. Bounds that the
// rows imply may be far too wide to multiply a rounding error by.
Range rangeOfReducedCost(const ConvexModel& model, std::uint32_t variable) {
  const FeasibleSet& set = model.lifted().set;
  if (model.leastCurvature(variable) > 0 || !termsOf(model.lifted(), variable).empty()) return {};
  return rangeOfMultiplier(variable < set.variableCount() ? set.bounds()[variable] : Range());
}

}  // namespace

double boundByTangent(const ConvexModel& model, const TangentGuess& guess, Watchdog& watchdog) {
  return boundAt(model, dualPointOf(model.lifted(), guess), watchdog);
}

// Those signs are linear constraints on the unknowns (p, y), so an exactly feasible point of them proves the signs.
double boundByRepairedTangent(const ConvexModel& convex, const TangentGuess& guess, Watchdog& watchdog) {
  const LiftedModel& model = convex.lifted();
  const auto variables = static_cast<std::uint32_t>(model.variableCount());
  std::vector<Range> bounds(variables);
  std::vector<LinearConstraint> costs(variables);
  for (const auto& [row, column, value] : model.hessian) {
    costs[row].terms.push_back({column, value});
    if (row != column) costs[column].terms.push_back({row, value});
  }
  for (std::uint32_t i = 0; i < model.rowCount(); ++i) {
    bounds.push_back(rangeOfMultiplier(model.row(i).range));
    const long shift = model.shiftOf(i);
    for (const auto& [variable, coefficient] : model.row(i).terms)
      costs[variable].terms.push_back({variables + i, -coefficient >> shift});
  }
  std::vector<Anchor> anchors = guess.point;
  anchors.insert(anchors.end(), guess.multipliers.begin(), guess.multipliers.end());
  std::vector<LinearConstraint> rows;
  Box known_costs(variables, wholeLine());
  for (std::uint32_t j = 0; j < variables; ++j) {
    watchdog.poll(300 * costs[j].terms.size());
    if (!termsOf(model, j).empty()) anchors[j].room = 0;
    LinearConstraint& row = costs[j];
    row.range = rangeOfReducedCost(convex, j);
    if (!row.range.lower && !row.range.upper) continue;
    known_costs[j] = enclose(row.range);
    std::ranges::sort(row.terms, {}, &LinearConstraint::Term::variable);
    Integer multiple = 1;
    for (const auto& term : row.terms) multiple = lcm(multiple, term.coefficient.get_den());
    double activity = 0;
    for (auto& term : row.terms) activity += (term.coefficient *= multiple).get_d() * anchors[term.variable].value;
    for (std::optional<Rational>* end : {&row.range.lower, &row.range.upper}) {
      if (*end) *end = -model.cost[j] * multiple;
    }
    anchors.push_back({activity, guess.reduced_costs[j].room * multiple.get_d(), guess.reduced_costs[j].side});
    rows.push_back(std::move(row));
  }
  const std::optional<ExactPoint> exact =
      rows.empty() ? std::nullopt : repairPoint(bounds, rows, std::move(anchors), watchdog);
  if (!exact) return -kInfinity;
  const Box all = enclose(*exact);
  return boundAt(
      convex,
      {Box(all.begin(), all.begin() + variables), Box(all.begin() + variables, all.end()), std::move(known_costs)},
      watchdog);
}

}  // namespace polybb
