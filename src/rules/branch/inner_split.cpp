#include "rules/branch/scores.hpp"

namespace polybb {
namespace {

// Divides the range of a sum inside the objective, or of a value that jumps.
class InnerSplit {
 public:
  Division operator()(const Visit& visit) {
    const Enclosures& enclosures = visit.work.enclosures;
    findPoles(enclosures);
    Division best;
    for (auto slot = static_cast<std::uint32_t>(visit.region.box.size()); slot < follows_pole_.size(); ++slot) {
      const double score =
          visit.analysis.quantities.isInnerSum(slot) ? scoreOfSum(visit, slot) : scoreOfJump(visit, slot);
      if (score > best.score) best = {score, slot};
    }
    if (best.score > 0) {
      best.at = crossesCut(enclosures, best.quantity)
                    ? -1
                    : splitPoint(visit, best.quantity, enclosures.range(best.quantity));
    }
    return best;
  }

 private:
  // Whether the slot is an angle that may jump from pi to -pi. A division at -1 parts the two sides.
  static bool crossesCut(const Enclosures& enclosures, std::uint32_t slot) {
    const Interval& range = enclosures.range(slot);
    return enclosures.objective().tape.steps[slot].op == Op::Atan2 && range.lower() < -3 && range.upper() > 3;
  }

  static double scoreOfSum(const Visit& visit, std::uint32_t slot) {
    const Interval& range = visit.work.enclosures.range(slot);
    const double share = luckOf(visit, slot) * visit.work.gap_shares.by_range[slot];
    if (!(share > 0) || !canDivide(range) || widthOf(range) < tuning::kLeastWidthOfSum * magnitude(range)) return 0;
    if (breakIn(visit, slot, range)) return tuning::kKinkPreference * share;
    return (visit.analysis.quantities.isLinear(slot) ? tuning::kLinearSumPreference : tuning::kNonlinearSumPreference) *
           share;
  }

  // Near a jump, as of x^y at the origin, no division of the variables narrows the value.
  [[nodiscard]] double scoreOfJump(const Visit& visit, std::uint32_t slot) const {
    const Decomposition& objective = visit.analysis.objective;
    const Enclosures& enclosures = visit.work.enclosures;
    const Tape::Step& step = objective.tape.steps[slot];
    if (crossesCut(enclosures, slot)) return tuning::kKinkPreference * visit.work.gap_shares.totalOf(slot);
    if (follows_pole_[slot] == 0) return 0;
    const bool may_jump = step.op == Op::Curve && objective.feeds_nonlinear[slot] != 0 &&
                          isBounded(enclosures.curve(step.b).jet().value) && canDivide(enclosures.range(slot));
    return may_jump ? tuning::kJumpPreference * visit.work.gap_shares.totalOf(slot) : 0;
  }

  void findPoles(const Enclosures& enclosures) {
    const Tape& tape = enclosures.objective().tape;
    follows_pole_.assign(tape.steps.size(), 0);
    if (std::ranges::all_of(enclosures.curves(), &CurveFit::hasEstimators)) return;
    for (std::uint32_t slot = 0; slot < tape.steps.size(); ++slot) {
      const Tape::Step& step = tape.steps[slot];
      follows_pole_[slot] = step.op == Op::Curve && !enclosures.curve(step.b).hasEstimators() ? 1 : 0;
      tape.forEachOperand(step, [&](std::uint32_t operand) { follows_pole_[slot] |= follows_pole_[operand]; });
    }
  }

  std::vector<std::uint8_t> follows_pole_;
};

}  // namespace

void addInnerSplit(const Analysis& /*analysis*/, Workspace& /*work*/, Rules& rules) {
  rules.addBranching("split an inner quantity", InnerSplit());
}

}  // namespace polybb
