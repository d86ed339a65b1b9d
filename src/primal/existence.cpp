#include "primal/existence.hpp"

#include "expr/point_value.hpp"
#include "geometry/echelon.hpp"
#include "proof/krawczyk.hpp"
#include "solvers/local/pivoting.hpp"
#include "tuning/constraints.hpp"

namespace polybb {
namespace {

// Only a guess at what would be in the way.
bool isNearAnEnd(const Range& range, const Interval& value, double size) {
  const Interval ends = enclose(range.inner());
  const double margin = tuning::kNearAnEnd * size + tuning::kSmall;
  return value.lower() <= ends.lower() + margin || value.upper() >= ends.upper() - margin;
}

bool holdsAll(const Range& range, const Interval& values) {
  const Range inner = range.inner();
  return isBounded(values) && inner.holds(values.lower()) && inner.holds(values.upper());
}

Interval activityOn(const LinearConstraint& row, const Box& box, double& size) {
  Interval total(0.0);
  for (const auto& [variable, coefficient] : row.terms) {
    const Interval term = enclose(coefficient) * box[variable];
    total += term;
    size += magnitude(term);
  }
  return total;
}

Box movedBy(Box box, std::span<const Box> directions, const Box& lengths) {
  for (std::size_t k = 0; k < directions.size(); ++k) {
    for (std::size_t i = 0; i < box.size(); ++i) box[i] += directions[k][i] * lengths[k];
  }
  return box;
}

}  // namespace

Existence::Existence(const Model& model, const FeasibleSet& set, Watchdog& watchdog) : set_(set), watchdog_(watchdog) {
  const Graph& source = model.guarded.graph;
  for (const NonlinearConstraint& constraint : model.constraints) {
    if (!constraint.is_equation) continue;
    watchdog.poll(source.size());
    Formula formula;
    std::vector<std::uint32_t> variables;
    formula.root = formula.graph.rewrite(source, constraint.slack, [&](std::uint32_t index) {
      return formula.graph.variable(variables.emplace_back(index));
    });
    Evaluator evaluator(compile(formula, set.variableCount()));
    equations_.push_back({std::move(formula), std::move(evaluator), std::move(variables)});
  }
}

std::vector<Existence::Direction> Existence::findDirections(const ExactPoint& point, std::vector<bool>& is_held) const {
  const Box start = enclose(point);
  std::vector<std::size_t> movable;
  std::vector<std::optional<std::size_t>> column_of(point.size());
  for (std::size_t i = 0; i < point.size(); ++i) {
    const double size = magnitude(start[i]) + tuning::kSmallestScale * std::min(1.0, widthOf(set_.box()[i]));
    if (isNearAnEnd(set_.bounds()[i], start[i], size)) continue;
    column_of[i] = movable.size();
    movable.push_back(i);
  }
  Echelon held(movable.size());
  for (const LinearConstraint& row : set_.rows()) {
    double size = 0;
    const Interval activity = activityOn(row, start, size);
    is_held.push_back(row.range.isEquation() || isNearAnEnd(row.range, activity, size));
    if (!is_held.back()) continue;
    Echelon::Row entries(movable.size());
    for (const auto& [variable, coefficient] : row.terms) {
      if (const auto column = column_of[variable]) entries[*column] = coefficient.get_num();
    }
    held.add(entries, watchdog_);
  }
  std::vector<Direction> directions;
  for (const std::size_t free : held.freeColumns()) {
    Direction& direction = directions.emplace_back(point.size(), Interval(0.0));
    direction[movable[free]] = 1.0;
    for (std::size_t r = 0; r < held.rank(); ++r)
      direction[movable[held.pivots()[r]]] = enclose(-Rational(held.rows()[r][free]) / held.scale());
  }
  return directions;
}

std::optional<Box> Existence::slopesOf(Equation& equation, const Box& box,
                                       std::span<const Direction> directions) const {
  watchdog_.poll(100 * equation.evaluator.tape().steps.size() + 10 * directions.size() * equation.variables.size());
  if (isEmpty(equation.evaluator.value(box)) || !equation.evaluator.isDefined()) return std::nullopt;
  Box gradient(box.size());
  equation.evaluator.gradient(gradient);
  Box slopes(directions.size(), Interval(0.0));
  for (std::size_t k = 0; k < directions.size(); ++k) {
    for (const std::uint32_t i : equation.variables) {
      if (magnitude(directions[k][i]) > 0) slopes[k] += gradient[i] * directions[k][i];
    }
  }
  return std::ranges::all_of(slopes, isBounded) ? std::optional(slopes) : std::nullopt;
}

// The unknowns are the distances along the directions.
std::optional<Box> Existence::solveAlong(const Box& start, std::span<Equation* const> equations,
                                         std::span<const Direction> directions,
                                         const std::vector<std::vector<double>>& inverse) {
  Box values;
  for (Equation* equation : equations) values.push_back(equation->evaluator.value(start));
  if (std::ranges::any_of(values, isEmpty)) return std::nullopt;
  const auto jacobian_on = [&](const Box& lengths) -> std::optional<std::vector<Box>> {
    const Box box = movedBy(start, directions, lengths);
    std::vector<Box> slopes;
    for (Equation* equation : equations) {
      std::optional<Box> row = slopesOf(*equation, box, directions);
      if (!row) return std::nullopt;
      slopes.push_back(std::move(*row));
    }
    return slopes;
  };
  const std::optional<Box> lengths = proveZero(values, jacobian_on, inverse, watchdog_);
  return lengths ? std::optional(movedBy(start, directions, *lengths)) : std::nullopt;
}

// What has not moved still has its exact value at the point, which is in the set.
bool Existence::staysInSet(const Box& box, const std::vector<bool>& moves, const std::vector<bool>& is_held) const {
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (moves[i] && !holdsAll(set_.bounds()[i], box[i])) return false;
  }
  for (std::size_t r = 0; r < set_.rows().size(); ++r) {
    double size = 0;
    if (!is_held[r] && !holdsAll(set_.rows()[r].range, activityOn(set_.rows()[r], box, size))) return false;
  }
  return true;
}

std::optional<Box> Existence::near(const ExactPoint& point) {
  const Box start = enclose(point);
  std::vector<bool> is_held;
  const std::vector<Direction> all = findDirections(point, is_held);
  std::vector<std::vector<double>> jacobian;
  for (Equation& equation : equations_) {
    const std::optional<Box> slopes = slopesOf(equation, start, all);
    jacobian.push_back(slopes ? midpoints(*slopes) : std::vector<double>(all.size()));
  }
  std::vector<double> sizes;
  for (const Direction& direction : all) {
    double least = kLargest;
    for (std::size_t i = 0; i < start.size(); ++i) {
      if (magnitude(direction[i]) > 0)
        least = std::min(least, (magnitude(start[i]) + tuning::kSmallestScale) / magnitude(direction[i]));
    }
    sizes.push_back(least);
  }
  watchdog_.poll(jacobian.size() * jacobian.size() * (all.size() + jacobian.size()));
  const SquarePart part = findSquarePart(std::move(jacobian), sizes);

  std::vector<Equation*> solved;
  std::vector<Direction> directions;
  std::vector<bool> moves(point.size());
  for (std::size_t k = 0; k < part.rows.size(); ++k) {
    solved.push_back(&equations_[part.rows[k]]);
    const Direction& direction = directions.emplace_back(all[part.columns[k]]);
    for (std::size_t i = 0; i < moves.size(); ++i) moves[i] = moves[i] || magnitude(direction[i]) > 0;
  }
  std::optional<Box> box = solveAlong(start, solved, directions, part.inverse);
  if (!box || !staysInSet(*box, moves, is_held)) return std::nullopt;

  // The others must hold on the whole box, as a balance of flows that are all zero does, or at an unmoved point.
  for (Equation& equation : equations_) {
    if (std::ranges::find(solved, &equation) != solved.end()) continue;
    const Interval on_box = equation.evaluator.value(*box);
    if (!isEmpty(on_box) && magnitude(on_box) == 0 && equation.evaluator.isDefined()) continue;
    if (std::ranges::any_of(equation.variables, [&](std::uint32_t i) { return moves[i]; })) return std::nullopt;
    const std::optional<Interval> exact = valueAt(equation.formula.graph, equation.formula.root, point);
    if (!exact || magnitude(*exact) != 0) return std::nullopt;
  }
  return box;
}

}  // namespace polybb
