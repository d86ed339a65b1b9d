#include "io/read/model_builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "io/text/limits.hpp"
#include "io/text/text.hpp"
#include "polybb/error.hpp"
#include "presolve/guards.hpp"
#include "presolve/objective_variable.hpp"
#include "presolve/whole_values.hpp"
#include "support/hash.hpp"

namespace polybb {
namespace {

// Small models are thus read, and their faults reported, under any time limit.
constexpr std::size_t kWorkOfOneItem = 10;

std::string subjectOf(const WrittenConstraint& constraint) {
  return constraint.name.empty() ? "this constraint" : "constraint " + inQuotes(constraint.name);
}

}  // namespace

ModelBuilder::ModelBuilder(std::shared_ptr<const Source> source, Watchdog watchdog)
    : source_(std::move(source)), watchdog_(std::move(watchdog)) {
  if (!source_) return;
  model_.source_checksum = checksum(source_->text());
  model_.places.file = source_->name();
}

void ModelBuilder::placeNewNodes(std::size_t offset) {
  if (model_.places.by_node.size() == graph().size()) return;
  const Source::Position position = source_->positionOf(offset);
  model_.places.by_node.resize(graph().size(), {position.line, position.column});
}

void ModelBuilder::fail(std::size_t offset, const std::string& message) const {
  if (offset != kNowhere) source_->fail(offset, message);
  throw InputError("", message);
}

std::string ModelBuilder::placeOf(std::size_t offset) const { return offset == kNowhere ? "" : source_->place(offset); }

void ModelBuilder::addToChecksum(std::string_view text) {
  if (model_.source_checksum != 0) model_.source_checksum = checksum(text, checksum(";", model_.source_checksum));
}

NodeId ModelBuilder::addVariable(Variable variable) {
  const auto index = static_cast<std::uint32_t>(variables_.size());
  if (index == limits::kVariables) {
    fail(variable.offset, fmt::format("more variables than the limit of {}", limits::kVariables));
  }
  if (!model_.domain.hulls.empty()) fail(variable.offset, "all variables must be declared before the vertices");
  if (late_integers_.erase(index) > 0) variable.type = VariableType::Whole;
  variables_.push_back(std::move(variable));
  if (variables_.back().type == VariableType::Whole) graph().declareWhole(graph().variable(index));
  return graph().variable(index);
}

void ModelBuilder::addHull(VertexList hull) {
  if (!hull.points.empty()) model_.domain.hulls.push_back(std::move(hull));
}

void ModelBuilder::addPolytope(PolytopeFile polytope) {
  std::ranges::move(polytope.constraints, std::back_inserter(polytope_constraints_));
  addHull(std::move(polytope.hull));
  addToChecksum(std::to_string(polytope.checksum));
}

void ModelBuilder::addConstraint(WrittenConstraint constraint) {
  if (constraints_.size() == limits::kConstraints) {
    fail(constraint.offset, fmt::format("more constraints than the limit of {}", limits::kConstraints));
  }
  constraints_.push_back(std::move(constraint));
}

void ModelBuilder::setObjective(NodeId objective, bool maximize) {
  model_.objective = maximize ? graph().negate(objective) : objective;
  model_.maximize = maximize;
  has_objective_ = true;
}

void ModelBuilder::countCoefficients(std::size_t count, std::size_t offset) {
  watchdog_.poll(kWorkOfOneItem * (count + 1));
  coefficient_count_ += count;
  if (coefficient_count_ > limits::kCoefficients) {
    fail(offset, fmt::format("constraints and vertices hold more numbers than the limit of {}", limits::kCoefficients));
  }
}

void ModelBuilder::checkLimits(std::size_t offset) {
  watchdog_.poll(kWorkOfOneItem);
  if (model_.guarded.graph.bytes() > limits::kModelBytes) {
    fail(offset, fmt::format("the expressions take more memory than the limit of {} MiB", limits::kModelBytes >> 20));
  }
}

Range ModelBuilder::rangeOf(const Sides& sides, const Ball& shift, const Rational& relax, const std::string& subject,
                            std::size_t offset) {
  const auto side = [&](NodeId node) {
    std::optional<Ball> value = constantValue(graph(), node);
    if (!value) fail(offset, subject + " holds a number that is undefined or too large");
    value->centre += shift.centre;
    value->radius += shift.radius;
    return std::move(*value);
  };
  Range range;
  if (sides.lower) {
    const Ball lower = side(*sides.lower);
    range.lower = lower.centre - lower.radius - relax;
    range.lower_margin = 2 * lower.radius;
  }
  if (sides.upper) {
    const Ball upper = side(*sides.upper);
    range.upper = upper.centre + upper.radius + relax;
    range.upper_margin = 2 * upper.radius;
  }
  if (!range.isExact() && range.lower && range.upper && *range.lower <= *range.upper &&
      *range.lower + range.lower_margin > *range.upper - range.upper_margin) {
    const double enough = 10 * enclose(range.lower_margin + range.upper_margin).upper();
    fail(offset, fmt::format("{} is an equation with an irrational number, so no point can be proved to satisfy it; "
                             "write the number as a decimal, or allow a small violation with --relax {:.0e}",
                             subject, std::max(enough, 1e-12)));
  }
  return range;
}

VariableInfo ModelBuilder::variableInfo(Variable variable, const Rational& relax) {
  watchdog_.poll(kWorkOfOneItem);
  // Bounds are not relaxed, unless they fix the variable at a number that may be irrational.
  const Sides& bounds = variable.bounds;
  const bool is_irrational_point =
      bounds.lower && bounds.lower == bounds.upper && graph().rational(*bounds.lower) == nullptr;
  Range range =
      rangeOf(bounds, {}, is_irrational_point ? relax : 0, "the range of " + inQuotes(variable.name), variable.offset);
  return {std::move(variable.name), std::move(range), placeOf(variable.offset), variable.type};
}

std::optional<LinearConstraint> ModelBuilder::linearConstraint(const WrittenConstraint& written,
                                                               const Rational& relax) {
  NotLinear why{};
  std::optional<LinearForm> form = linearForm(graph(), written.body, why);
  if (!form && why == NotLinear::Nonlinear) return std::nullopt;
  if (!form) fail(written.offset, subjectOf(written) + " holds a number that is undefined or too large");
  countCoefficients(form->terms.size(), written.offset);

  LinearConstraint constraint;
  constraint.place = placeOf(written.offset);
  if (constraint.place.empty() && !written.name.empty()) constraint.name = inQuotes(written.name);
  constraint.terms.reserve(form->terms.size());
  Ball shift{-form->constant.centre, form->constant.radius};
  for (LinearForm::Term& term : form->terms) {
    // Rounding a coefficient moves the body by at most the error times the variable's largest magnitude.
    if (term.coefficient.radius != 0) {
      const VariableInfo& variable = model_.domain.variables[term.variable];
      if (!variable.range.lower || !variable.range.upper) {
        fail(written.offset, fmt::format("{} has an irrational coefficient for {}, which needs finite bounds in its "
                                         "declaration; declare them, or write the coefficient as a decimal",
                                         subjectOf(written), inQuotes(variable.name)));
      }
      shift.radius +=
          term.coefficient.radius * std::max<Rational>(abs(*variable.range.lower), abs(*variable.range.upper));
    }
    if (term.coefficient.centre != 0) constraint.terms.push_back({term.variable, std::move(term.coefficient.centre)});
  }
  constraint.range = rangeOf(written.sides, shift, relax, subjectOf(written), written.offset);
  return constraint;
}

WrittenModel ModelBuilder::asWritten() const {
  if (constraints_.empty()) return {};
  WrittenModel written{.objective = model_.objective, .polytope_rows = polytope_constraints_};
  for (const VariableInfo& variable : model_.domain.variables) written.ranges.push_back(enclose(variable.range));
  written.rows.reserve(constraints_.size());
  for (const WrittenConstraint& row : constraints_) written.rows.push_back({row.body, row.sides, row.listing});
  return written;
}

// A constraint without sides still rules out the points where it is undefined. So does 0 * body in the objective.
void ModelBuilder::keepDomainsOfFreeConstraints() {
  Combination objective{0, {{model_.objective, 1}}};
  for (const WrittenConstraint& written : constraints_) {
    if (written.sides.lower || written.sides.upper || graph().isTotal(written.body)) continue;
    watchdog_.poll(kWorkOfOneItem);
    if (NotLinear why{}; !linearForm(graph(), written.body, why)) objective.terms.push_back({written.body, 0});
  }
  if (objective.terms.size() > 1) model_.objective = graph().sum(objective);
}

void ModelBuilder::addNonlinear(const WrittenConstraint& written, const Rational& relax) {
  for (const auto& [side, sign] : {std::pair(written.sides.lower, 1), std::pair(written.sides.upper, -1)}) {
    if (!side) continue;
    const Combination slack = graph().flatten(graph().sum({relax, {{written.body, sign}, {*side, -sign}}}));
    watchdog_.poll(10 * slack.terms.size());
    model_.constraints.push_back({graph().sum(slack), false, placeOf(written.offset), subjectOf(written)});
  }
}

LoadedModel ModelBuilder::finish(const Adjustments& adjustments) && {
  if (variables_.empty()) throw InputError(source_ ? source_->name() : "", "the model has no variables");
  const Rational& relax = adjustments.relax;
  Domain& domain = model_.domain;
  domain.default_bound = adjustments.default_bound;
  domain.variables.reserve(variables_.size());
  for (Variable& variable : variables_) domain.variables.push_back(variableInfo(std::move(variable), relax));

  domain.widening = nearestDouble(relax);
  if (!model_.start.empty()) model_.start.resize(variables_.size(), std::numeric_limits<double>::quiet_NaN());

  LoadedModel loaded;
  loaded.written = asWritten();
  Passes passes;
  if (!domain.isContinuous()) {
    std::vector<NodeId*> roots{&model_.objective};
    for (WrittenConstraint& written : constraints_) roots.push_back(&written.body);
    rewritePowersOfIntegers(graph(), domain, roots, passes);
  }
  keepDomainsOfFreeConstraints();
  std::vector<const WrittenConstraint*> nonlinear;
  domain.constraints.reserve(constraints_.size() + polytope_constraints_.size());
  for (WrittenConstraint& written : constraints_) {
    if (!written.sides.lower && !written.sides.upper) continue;
    std::optional<LinearConstraint> linear = linearConstraint(written, relax);
    if (!linear && relax == 0 && passes.run(Pass::PowerOfZero, [&] { return removePowerOfZero(graph(), written); }))
      linear = linearConstraint(written, relax);
    if (linear) {
      domain.constraints.push_back(std::move(*linear));
    } else {
      nonlinear.push_back(&written);
    }
  }
  for (LinearConstraint& constraint : polytope_constraints_) {
    if (constraint.range.lower) *constraint.range.lower -= relax;
    if (constraint.range.upper) *constraint.range.upper += relax;
    domain.constraints.push_back(std::move(constraint));
  }

  const bool was_linear = nonlinear.empty();
  model_.has_adjusted_objective_variable = (relax != 0 || domain.default_bound != 0) && hasObjectiveVariable(model_);
  loaded.objective_variable = passes.run(
      Pass::ObjectiveVariable, [&] { return substituteObjectiveVariable(model_, nonlinear, relax, watchdog_); });
  if (loaded.objective_variable) loaded.notes = loaded.objective_variable->notes;
  for (const WrittenConstraint* written : nonlinear) addNonlinear(*written, relax);
  joinOpposites(graph(), model_.constraints, passes, watchdog_);
  model_.guarded.root = addGuards(graph(), model_.objective, model_.constraints);
  if (passes.run(Pass::RootsOfSquares, [&] { return takeRootsOfSquares(graph(), model_.constraints); }))
    model_.fingerprinted_root =
        std::exchange(model_.guarded.root, addGuards(graph(), model_.objective, model_.constraints));
  passes.note(Pass::Guards, model_.constraints.size());
  loaded.counts = passes.counts();
  if (relax != 0) {
    loaded.notes.push_back(fmt::format("The result holds for the model with each {}constraint widened by {}.",
                                       was_linear ? "linear " : "", nearestDouble(relax)));
  }
  addToChecksum(relax.get_str());
  addToChecksum(adjustments.default_bound.get_str());
  loaded.model = std::move(model_);
  return loaded;
}

}  // namespace polybb
