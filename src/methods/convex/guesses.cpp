#include "methods/convex/guesses.hpp"

#include "proof/estimators/jet.hpp"

namespace polybb {
namespace {

using Quantity = InteriorSolution::Quantity;

// Terms are convex only within the box. Other variables keep their declared bounds, which a point can lie on exactly.
Box rangesOfVariables(const LiftedModel& model) {
  Box ranges(model.variableCount(), wholeLine());
  for (std::size_t j = 0; j < model.set.variableCount(); ++j) ranges[j] = enclose(model.set.bounds()[j]);
  for (const LiftedModel::Term& term : model.terms) ranges[term.variable] = model.box[term.variable];
  return ranges;
}

// Of a multiplier whose sign the range restricts. It is zero unless a side binds.
Anchor dualAnchorOf(const Quantity& quantity, const Interval& range, bool snaps) {
  const double size = std::abs(quantity.multiplier);
  if (isBounded(range)) return {quantity.multiplier, quantity.dual_unit + size, 0};
  const int side_of_zero = range.upper() == kInfinity ? -1 : 1;
  return {quantity.multiplier, size, snaps && quantity.side == 0 ? side_of_zero : 0};
}

}  // namespace

SparseProgram approximate(const LiftedModel& model) {
  SparseProgram program;
  program.ranges = rangesOfVariables(model);
  for (const Rational& cost : model.cost) program.cost.push_back(cost.get_d());
  for (const auto& [row, column, value] : model.hessian) program.hessian.push_back({row, column, value.get_d()});
  for (std::uint32_t i = 0; i < model.rowCount(); ++i) {
    program.ranges.push_back(model.enclosed_rows.ranges[i]);
    const long shift = model.shiftOf(i);
    for (const auto& [variable, coefficient] : model.row(i).terms)
      program.rows.push_back({i, variable, Rational(coefficient >> shift).get_d()});
  }
  for (const LiftedModel::Term& term : model.terms) program.curved.push_back(term.variable);
  program.term = [&model, slots = std::vector<Jet>()](std::size_t k, double x) mutable {
    const Jet jet = jetOn(model.terms[k].function, Interval(x), slots);
    const auto times_coefficient = [half = 0.5 * model.terms[k].coefficient.get_d()](const Interval& y) {
      return half * y.lower() + half * y.upper();
    };
    return std::array{times_coefficient(jet.value), times_coefficient(jet.slope), times_coefficient(jet.curvature)};
  };
  return program;
}

std::vector<Anchor> primalAnchors(const LiftedModel& model, const InteriorSolution& solution, bool snaps) {
  std::vector<Anchor> anchors;
  const Box ranges = rangesOfVariables(model);
  for (std::size_t j = 0; j < model.set.variableCount(); ++j) {
    const Quantity& quantity = solution.quantities[j];
    const Interval declared = enclose(model.set.bounds()[j]);
    const bool is_declared =
        quantity.side < 0 ? declared.lower() == ranges[j].lower() : declared.upper() == ranges[j].upper();
    anchors.push_back({quantity.value, quantity.room(), snaps && is_declared ? quantity.side : 0});
  }
  for (std::size_t i = 0; i < model.set.rows().size(); ++i) {
    const Quantity& quantity = solution.quantities[model.variableCount() + i];
    const auto shift = static_cast<int>(model.shiftOf(i));
    anchors.push_back(
        {std::ldexp(quantity.value, shift), std::ldexp(quantity.room(), shift), snaps ? quantity.side : 0});
  }
  return anchors;
}

TangentGuess tangentGuess(const LiftedModel& model, const InteriorSolution& solution, bool snaps) {
  TangentGuess guess;
  const Box ranges = rangesOfVariables(model);
  for (std::size_t j = 0; j < ranges.size(); ++j) {
    const Quantity& quantity = solution.quantities[j];
    guess.point.push_back({clampTo(ranges[j], quantity.value), quantity.unit, 0});
    guess.reduced_costs.push_back(dualAnchorOf(quantity, ranges[j], snaps));
  }
  for (std::size_t i = 0; i < model.rowCount(); ++i) {
    guess.multipliers.push_back(
        dualAnchorOf(solution.quantities[ranges.size() + i], enclose(model.row(i).range), snaps));
  }
  return guess;
}

}  // namespace polybb
