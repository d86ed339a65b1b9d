#include "methods/auto/rule.hpp"

namespace polybb {
namespace {

// The minimum of a convex quadratic below the objective. underestimate() and proveBound() say why that is sound.
std::optional<double> boundByQuadratic(Visit& visit) {
  Workspace& work = visit.work;
  if (!work.enclosures.refitCurves()) return kInfinity;
  const double upper = visit.frontier.upperBound();
  const double gap = upper - visit.lower < kInfinity ? upper - visit.lower : 0;
  const double tolerance = tuning::kToleranceOfAllowedGap * visit.frontier.allowedGap() + tuning::kToleranceOfGap * gap;
  visit.round.relaxed_bound = work.relaxation.solve(
      visit.enclosed(), {visit.reference, upper, tolerance, visit.analysis.has(Technique::Curvature)});
  visit.round.solved = work.relaxation.hasSolution() ? &work.relaxation : nullptr;
  return visit.round.relaxed_bound;
}

}  // namespace

void addQuadraticBound(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.has(Technique::Relaxation)) {
    rules.addBound(Stage::Relaxing, "alpha-BB bound", boundByQuadratic);
  }
}

}  // namespace polybb
