#include "relax/linear/linear_relaxation.hpp"
#include "rules/rule.hpp"
#include "tuning/linear.hpp"

namespace polybb {
namespace {

// The minimum of a convex quadratic below the objective, or below its Lagrangian if there are nonlinear constraints.
// underestimate() and proveBound() say why that is sound.
std::optional<double> boundByQuadratic(Visit& visit) {
  Workspace& work = visit.work;
  if (!work.enclosures.refitCurves()) return kInfinity;
  const Incumbent& best = visit.frontier.incumbent();
  Relaxation::Request request{visit.reference, visit.frontier.upperBound(), visit.tolerance(),
                              visit.analysis.has(Technique::Curvature)};
  if (!visit.analysis.objective.constraints.empty() && !work.enclosures.cuts().empty()) {
    const bool is_elsewhere = visit.round.linear_bound && !holds(visit.region.box, best.x);
    request.prices = is_elsewhere ? work.linear_relaxation->prices() : work.local_search.pricesAt(best);
  }
  visit.round.relaxed_bound = work.relaxation.solve(visit.enclosed(), request);
  visit.round.solved = work.relaxation.hasSolution() ? &work.relaxation : nullptr;
  return visit.round.relaxed_bound;
}

// Beside a linear relaxation it is the dearer one, and pauses while it adds little to that.
class QuadraticBound {
 public:
  std::optional<double> operator()(Visit& visit) {
    if (!visit.round.linear_bound || visit.is_root) return boundByQuadratic(visit);
    Pause& pause = pauses_[holds(visit.region.box, visit.frontier.incumbent().x) ? 1 : 0];
    if (pause.skips()) return std::nullopt;
    const std::optional<double> bound = boundByQuadratic(visit);
    const double gap = visit.frontier.upperBound() - *visit.round.linear_bound;
    pause.note(*bound - *visit.round.linear_bound > (gap < kInfinity ? tuning::kGainOfQuadraticBound * gap : 0),
               tuning::kLongestPauseOfQuadraticBound);
    return bound;
  }

 private:
  std::array<Pause, 2> pauses_;  // away from the incumbent, and around it
};

}  // namespace

void addQuadraticBound(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.has(Technique::Relaxation)) {
    rules.addBound(Stage::Relaxing, "alpha-BB bound", QuadraticBound());
  }
}

}  // namespace polybb
