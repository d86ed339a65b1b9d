#include "structure/analysis.hpp"

#include "structure/vertices/shapes.hpp"
#include "tuning/points.hpp"

namespace polybb {
namespace {

// A constraint with an irrational number is known as two rational ones, the outer and the inner, whose coefficients may
// be rounded. Moves and blocks are exact for the outer set, so they keep one of its minimizers, and the lower bound
// holds. But a rounded coefficient may have the wrong sign, or be missing, so the true constraint may stop a move or
// tie two blocks where the outer one does not. Those rules therefore cannot keep all true minimizers.
bool mayHaveRoundedCoefficients(const Domain& domain) {
  return !std::ranges::all_of(domain.constraints, &Range::isExact, &LinearConstraint::range);
}

bool fitsDenseAlgebra(const FeasibleSet& set, const Decomposition& objective, std::size_t most_variables) {
  return set.variableCount() <= most_variables &&
         set.variableCount() * (objective.slotCount() + set.rows().size()) <= tuning::kMostDenseEntries;
}

Techniques chooseTechniques(const MethodInputs& inputs, const Decomposition& objective, bool is_separable) {
  Techniques techniques(inputs.settings.disabled_techniques);
  if (inputs.settings.options.all_minimizers && mayHaveRoundedCoefficients(inputs.model.domain)) {
    for (const Technique rule : {Technique::Monotonicity, Technique::Concavity, Technique::Blocks})
      techniques.disable(rule);
  }
  if (is_separable || !fitsDenseAlgebra(inputs.set, objective, tuning::kMostDenseVariables))
    techniques.disable(Technique::Relaxation);
  return techniques;
}

}  // namespace

DescentKind chooseDescent(const Decomposition& objective, const FeasibleSet& set, Techniques techniques,
                          bool is_separable) {
  if (!techniques.has(Technique::LocalSearch)) return DescentKind::None;
  if (!objective.constraints.empty())
    return set.variableCount() <= tuning::kMostConstrainedSqpVariables ? DescentKind::Sqp : DescentKind::Barrier;
  const std::size_t most = is_separable ? tuning::kMostSeparableSqpVariables : tuning::kMostSqpVariables;
  return fitsDenseAlgebra(set, objective, most) ? DescentKind::Sqp : DescentKind::Barrier;
}

Analysis::Analysis(const MethodInputs& inputs)
    : model(inputs.model),
      set(inputs.set),
      keeps_ties(inputs.settings.options.all_minimizers),
      is_continuous(model.domain.isContinuous()),
      objective(decompose(model, set, Techniques(inputs.settings.disabled_techniques), passes, inputs.watchdog)),
      separable(Techniques(inputs.settings.disabled_techniques).has(Technique::Relaxation) &&
                        objective.constraints.empty() && is_continuous
                    ? findSeparableModel(objective, set, inputs.watchdog)
                    : std::nullopt),
      techniques(chooseTechniques(inputs, objective, separable.has_value())),
      has_linear_relaxation(Techniques(inputs.settings.disabled_techniques).has(Technique::Relaxation) && !separable &&
                            !(objective.constraints.empty() && is_continuous)),
      descent(chooseDescent(objective, set, techniques, separable.has_value())),
      rows(set),
      least_squares(has(Technique::Relaxation) ? findLeastSquares(objective, rows) : std::nullopt),
      facets(set),
      moves(findMoves(set)),
      occurrences(objective),
      quantities(objective, has(Technique::InnerSplits)),
      blocks(has(Technique::Blocks) ? findBlocks(model, set) : Blocks()),
      optimality_keeps(mayHaveRoundedCoefficients(model.domain) ? Keeps::LeastMinimizer : Keeps::Minimizers),
      shapes(Shapes::choose(inputs)) {}

std::vector<Finding> Analysis::findings() const {
  const auto count = [](const auto& items, auto matches) {
    return static_cast<std::uint64_t>(std::ranges::count_if(items, matches));
  };
  const std::uint64_t equations = count(set.rows(), [](const auto& row) { return row.range.isEquation(); });
  return {{"variables", variableCount()},
          {"equations", equations},
          {"inequalities", rows.count() - equations},
          {"nonlinear constraints", objective.constraints.size()},
          {"nonzeros", rows.termCount()},
          {"monomials", objective.polynomial.termCount()},
          {"univariate terms", objective.curves.size()},
          {"univariate terms that may inflect", count(objective.curves, &Curve::mayInflect)},
          {"bivariate terms", count(objective.tape.steps, [](const Tape::Step& step) { return isBinary(step.op); })},
          {"inner sums", quantities.innerSums().size()},
          {"columns of the separable form", separable ? separable->form.columns.size() : 0},
          {"linear parameters of a fit", least_squares ? least_squares->linear.size() : 0},
          {"moves", moves.size()},
          {"separate blocks", blocks.parts.size()}};
}

}  // namespace polybb
