#include "rules/rule.hpp"

namespace polybb {
namespace {

// Bounds a variable or an inner sum at the points below the incumbent, by a bound on relaxation - weight * quantity;
// narrowByTilt() has the proof. For a strictly convex relaxation this gives the box around an ellipsoid, which shrinks
// superlinearly.
class TiltedDuals {
 public:
  Effect operator()(Visit& visit) {
    if (visit.round.solved == nullptr) return Effect::Skipped;
    SafeProgram& program = visit.round.solved->program();
    const Frame& frame = visit.work.enclosures.frame();
    for (std::size_t j = 0; j < frame.size(); ++j) {
      if (program.isAtBound(j)) continue;
      const Interval d = program.narrow({nullptr, j}, program.constraints().box[j], visit.frontier.upperBound());
      if (!visit.narrowColumn(j, d)) return Effect::NoneBelowIncumbent;
    }
    for (const std::uint32_t slot : visit.analysis.quantities.innerSums()) {
      if (!narrowInnerSum(visit, slot)) return Effect::NoneBelowIncumbent;
    }
    return Effect::Done;
  }

 private:
  // The sum lies in linear . d + rest.
  bool narrowInnerSum(Visit& visit, std::uint32_t slot) {
    const Enclosures& enclosures = visit.work.enclosures;
    const Interval& range = enclosures.range(slot);
    const Interval& rest = enclosures.rest(slot);
    if (!(widthOf(rest) < tuning::kMostAffineError * widthOf(range)) || !visit.round.solved->dependsOnRangeOf(slot) ||
        !visit.hasRoomFor(slot)) {
      return true;
    }
    SafeProgram& program = visit.round.solved->program();
    dense::setZero(slope_, program.constraints().size());
    std::copy_n(enclosures.linear(slot), enclosures.frame().size(), slope_.begin());
    const Interval linear = program.narrow({slope_.data()}, range - rest, visit.frontier.upperBound());
    const Interval narrowed = isEmpty(linear) ? linear : meet(range, linear + rest);
    if (isEmpty(narrowed)) return false;
    const double share = widthOf(narrowed) / widthOf(range);
    visit.round.shrinkage = std::max(visit.round.shrinkage, 1 - share);
    return !(share < tuning::kWorthRestricting) || visit.narrow(slot, narrowed);
  }

  dense::Vector slope_;
};

}  // namespace

void addTiltedDuals(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.has(Technique::Relaxation) || !analysis.has(Technique::BoundTightening)) return;
  rules.addReduction(Stage::Tightening, "tilted duals", Keeps::PointsBelowIncumbent, TiltedDuals());
}

}  // namespace polybb
