#include "rules/rule.hpp"

namespace polybb {
namespace {

// Optimization-based bound tightening of the first region: minimizes and maximizes each variable and each inner sum
// that matters. Sound because each is a proved bound over a superset of the points that matter.
class Obbt {
 public:
  explicit Obbt(Watchdog& watchdog) : relaxation_(watchdog) {}

  Effect operator()(Visit& visit) {
    if (!visit.is_root || visit.round.linear_bound) return Effect::Skipped;
    if (std::exchange(visit_, visit.number) != visit.number) {
      incumbent_.reset();
      if (visit.analysis.rows.count() > 0) return tightenVariables(visit) ? Effect::Restart : Effect::NoneFeasible;
    }
    // A better incumbent narrows the enclosures, and so the sums.
    const double upper = visit.frontier.upperBound();
    if (visit.analysis.quantities.innerSums().empty() || std::exchange(incumbent_, upper) == upper)
      return Effect::Skipped;
    return tightenInnerSums(visit) ? Effect::Restart : Effect::NoneFeasible;
  }

 private:
  bool tightenVariables(Visit& visit) {
    SafeProgram& program = relaxation_.program();
    const Frame& frame = visit.work.enclosures.frame();
    if (!describe(visit.enclosed(), program.constraints())) return false;
    if (program.constraints().ranges.empty()) return true;
    // A side that some solution has reached cannot move.
    std::vector<bool> is_reached(2 * frame.size());
    for (std::size_t side = 0; side < is_reached.size(); ++side) {
      if (is_reached[side]) continue;
      const double sign = side % 2 == 0 ? 1 : -1;
      program.model().reset(frame.size());
      program.model().addLinear(side / 2, Interval(sign));
      const double least = program.minimize(kInfinity, tuning::kObbtTolerance);
      if (least > 1 || !visit.narrowColumn(side / 2, sign * between(std::max(least, -1.0), 1))) return false;
      for (std::size_t j = 0; j < frame.size() && program.hasSolution(); ++j) {
        if (program.isAtBound(j)) is_reached[2 * j + (program.solution()[j] < 0 ? 0 : 1)] = true;
      }
    }
    return true;
  }

  bool tightenInnerSums(Visit& visit) {
    const std::vector<std::uint32_t>& sums = visit.analysis.quantities.innerSums();
    // The outer ones first, in case the room runs out.
    for (std::size_t k = sums.size(); k-- > 0;) {
      const std::uint32_t slot = sums[k];
      if (!visit.work.relaxation.dependsOnRangeOf(slot) || !visit.hasRoomFor(slot)) continue;
      const Interval& range = visit.work.enclosures.range(slot);
      Interval fitted = range;
      for (const double sign : {1.0, -1.0}) {
        const double least =
            relaxation_.solve(visit.enclosed(), {.reference = visit.reference,
                                                 .tolerance = tuning::kInnerObbtTolerance * widthOf(range),
                                                 .slot = slot,
                                                 .sign = sign});
        if (least == kInfinity) return false;
        fitted = meet(fitted, sign * between(least, kInfinity));
        if (isEmpty(fitted)) return false;
      }
      const bool gains =
          widthOf(fitted) < tuning::kWorthRestricting * widthOf(range) || (fitted.lower() > 0 && range.lower() <= 0);
      if (gains && !visit.narrow(slot, fitted)) return false;
    }
    return true;
  }

  Relaxation relaxation_;
  std::uint64_t visit_ = 0;
  std::optional<double> incumbent_;  // when the sums were last tightened
};

}  // namespace

void addObbt(const Analysis& analysis, Workspace& work, Rules& rules) {
  if (!analysis.has(Technique::Relaxation) || !analysis.has(Technique::BoundTightening)) return;
  if (analysis.variableCount() > tuning::kMostVariablesForObbt) return;
  rules.addReduction(Stage::Tightening, "OBBT", Keeps::PointsBelowIncumbent, Obbt(work.watchdog));
}

}  // namespace polybb
