#include "search/debug_solution.hpp"

#include <fmt/core.h>

#include "expr/point_value.hpp"
#include "polybb/error.hpp"
#include "search/start.hpp"

namespace polybb {
namespace {

[[noreturn]] void blame(std::string_view rule, std::string_view what) {
  throw DebugSolutionLost(fmt::format("the rule '{}' {}", rule, what));
}

// Against the model as it was written, so that a fault in the analysis of the feasible set shows. A side with an
// irrational number counts as rounded outward: a point on it may lie in the margin, and the bounds hold there too.
void requireFeasible(const Domain& domain, const ExactPoint& point) {
  for (std::size_t i = 0; i < point.size(); ++i) {
    const VariableInfo& variable = domain.variables[i];
    if (!variable.range.holds(point[i])) {
      throw InputError(variable.place, fmt::format("the debug solution is outside the range of '{}'", variable.name));
    }
  }
  for (const LinearConstraint& row : domain.constraints) {
    Rational activity;
    for (const auto& term : row.terms) activity += term.coefficient * point[term.variable];
    if (!row.range.holds(activity)) {
      throw InputError(row.place, "the debug solution violates this constraint; give exact fractions, such as 1/3");
    }
  }
}

}  // namespace

DebugSolution::DebugSolution(ExactPoint point, const Interval& value)
    : point_(std::move(point)), box_(enclose(point_)), value_(value) {}

DebugSolution::DebugSolution(const Model& model, const FeasibleSet& set, const ExactPoint& point, Watchdog& watchdog) {
  const Domain& domain = model.domain;
  if (point.size() != domain.variables.size()) throw InputError("", "the debug solution has the wrong length");
  requireFeasible(domain, point);
  const std::optional<Interval> value = valueAt(model.guarded.graph, model.guarded.root, point);
  if (!value) {
    throw InputError("", std::string("the objective cannot be proved to be defined at the debug solution") +
                             (model.constraints.empty() ? "" : ", or a nonlinear constraint to hold there"));
  }
  std::optional<ExactPoint> whole = withWeights(set, point, watchdog);
  if (!whole && (!domain.hulls.empty() || domain.default_bound > 0)) {
    throw InputError("", "the debug solution is outside the hull of the vertices, or beyond the default bound");
  }
  if (whole) *this = DebugSolution(std::move(*whole), *value);
  if (!whole || !liesIn(set.box())) blame("feasible set", "cut off the debug solution");
}

bool DebugSolution::liesIn(const Box& box) const {
  return std::ranges::equal(box, box_, [](const Interval& side, const Interval& x) { return contains(side, x); });
}

void DebugSolution::checkBound(std::string_view rule, double lower) const {
  if (lower > value_.upper()) {
    blame(rule, fmt::format("gave the bound {} to a subset that holds the debug solution, whose value is {}", lower,
                            value_.upper()));
  }
}

void DebugSolution::reportLoss(std::string_view rule, Keeps keeps, double upper) {
  if (upper < value_.lower() || keeps == Keeps::LeastMinimizer) return;
  if (keeps == Keeps::PointsBelowIncumbent && upper >= value_.upper()) blame(rule, "cut off the debug solution");
  if (suspect_.empty()) suspect_ = rule;
}

std::string DebugSolution::conclude(double upper) const {
  if (upper < value_.lower()) return "The debug solution is no global optimum: the best point is proved to be better.";
  if (!suspect_.empty()) blame(suspect_, "cut off the debug solution, which is wrong if that is an exact optimum");
  return "No rule wrongly cut off the debug solution.";
}

}  // namespace polybb
