#include "numeric/elementary.hpp"
#include "proof/propagation.hpp"
#include "rules/rule.hpp"

namespace polybb {
namespace {

// Feasibility-based bound tightening: solves objective <= incumbent backward through the tape. Propagator says why that
// is sound.
class Fbbt {
 public:
  Effect operator()(Visit& visit) {
    Enclosures& enclosures = visit.work.enclosures;
    const std::uint32_t root = enclosures.objective().slotCount() - 1;
    const double most = visit.frontier.upperBound() - enclosures.polynomial().range().lower();
    if (!enclosures.narrow(root, between(-kInfinity, most))) return Effect::NoneBelowIncumbent;
    const Box& box = visit.region.box;
    const auto preimage = [&](const Tape::Step& step, const Interval& values) {
      return enclosures.curve(step.b).preimage(values);
    };
    for (std::uint32_t slot = root + 1; slot-- > box.size();) {
      if (slot != root && !enclosures.isNarrowed(slot)) continue;
      visit.work.watchdog.poll(100);
      if (!propagator_.narrowOperands(enclosures, enclosures.objective().tape, slot, preimage))
        return Effect::NoneBelowIncumbent;
    }
    for (std::uint32_t i = 0; i < box.size(); ++i) {
      if (!visit.narrow(i, enclosures.range(i))) return Effect::NoneBelowIncumbent;
    }
    return Effect::Done;
  }

 private:
  Propagator propagator_;
};

}  // namespace

void addFbbt(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.has(Technique::Propagation)) {
    rules.addReduction(Stage::Enclosed, "FBBT", Keeps::PointsBelowIncumbent, Fbbt());
  }
}

}  // namespace polybb
