#include "relax/linear/linear_relaxation.hpp"
#include "rules/rule.hpp"

namespace polybb {
namespace {

// The minimum of a linear program that holds every point of the region. LinearRelaxation says why that is sound.
std::optional<double> boundByLinearProgram(Visit& visit) {
  Workspace& work = visit.work;
  if (work.enclosures.cuts().empty() && visit.analysis.is_continuous) return std::nullopt;
  // Each block is about to get a program of its own, and together those take far less than one of all.
  if (visit.is_root && !visit.analysis.blocks.parts.empty() &&
      visit.analysis.variableCount() > tuning::kMostDenseVariables)
    return std::nullopt;
  if (!work.enclosures.refitCurves()) return kInfinity;
  if (!work.linear_relaxation)
    work.linear_relaxation = std::make_shared<LinearRelaxation>(visit.analysis, work.watchdog);
  work.evaluator.value(visit.reference);
  const double bound = work.linear_relaxation->solve(
      visit.region, work.enclosures,
      {.reference = work.evaluator.slots(),
       .is_at_incumbent = visit.reference == visit.frontier.incumbent().x,
       .cutoff = visit.frontier.upperBound(),
       .tolerance = visit.tolerance(),
       .closing = visit.frontier.closingBound(),
       .is_root = visit.is_root,
       .has_integers = !visit.analysis.is_continuous || !visit.analysis.objective.jump_slots.empty()},
      visit.warmStart().basis);
  if (work.linear_relaxation->hasSolution()) visit.round.linear_bound = bound;
  return bound;
}

}  // namespace

void addLinearBound(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.has_linear_relaxation) rules.addBound(Stage::Relaxing, "linear relaxation", boundByLinearProgram);
}

}  // namespace polybb
