#include "rules/rule.hpp"

namespace polybb {
namespace {

// A relaxation of the first region that is exact at the incumbent. For a convex objective it closes the gap at once.
// It is sound wherever it touches.
class TouchingBound {
 public:
  std::optional<double> operator()(Visit& visit) {
    const Incumbent& best = visit.frontier.incumbent();
    if (!visit.is_root || !holds(visit.region.box, best.x) || std::exchange(touched_, best.value) == best.value) {
      return std::nullopt;
    }
    Workspace& work = visit.work;
    if (!work.enclosures.refitCurves()) return kInfinity;
    const std::span<const Price> prices = work.local_search.pricesAt(best);
    work.evaluator.value(best.x);
    return work.relaxation.solve(visit.enclosed(),
                                 {.reference = best.x,
                                  .cutoff = visit.frontier.upperBound(),
                                  .tolerance = tuning::kToleranceOfAllowedGap * visit.frontier.allowedGap(),
                                  .with_curvature = visit.analysis.has(Technique::Curvature),
                                  .touching = work.evaluator.slots(),
                                  .prices = prices});
  }

 private:
  double touched_ = kInfinity;  // the incumbent last tried
};

}  // namespace

void addTouchingBound(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.has(Technique::Relaxation) || analysis.objective.curves.empty()) return;
  rules.addBound(Stage::Relaxing, "tangent at incumbent", TouchingBound());
}

}  // namespace polybb
