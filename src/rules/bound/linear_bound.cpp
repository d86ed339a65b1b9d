#include "rules/rule.hpp"
#include "tuning/constraints.hpp"

namespace polybb {
namespace {

// The minimum of a linear program that holds every point of the region. LinearRelaxation says why that is sound.
std::optional<double> boundByLinearProgram(Visit& visit) {
  Workspace& work = visit.work;
  if (work.enclosures.cuts().empty()) return std::nullopt;
  if (!work.enclosures.refitCurves()) return kInfinity;
  work.evaluator.value(visit.reference);
  const std::optional<double> bound = work.linear_relaxation.solve(visit.enclosed(), work.evaluator.slots(),
                                                                   visit.frontier.upperBound(), visit.tolerance());
  if (bound && work.linear_relaxation.hasSolution()) visit.round.linear_bound = bound;
  return bound;
}

// Narrows the variables by the program's reduced costs and tilted duals, and then by minimizing and maximizing each
// over its rows and the incumbent's value. Each result is a proved bound over a superset of the points that matter.
class LinearTightening {
 public:
  Effect operator()(Visit& visit) {
    if (!visit.round.linear_bound) return Effect::Skipped;
    SafeProgram& program = visit.work.linear_relaxation.program();
    const Frame& frame = visit.work.enclosures.frame();
    const double upper = visit.frontier.upperBound();
    for (std::size_t j = 0; j < frame.size(); ++j) {
      Interval d = program.byReducedCost(j, upper);
      if (!isEmpty(d) && !program.isAtBound(j)) d = program.narrow({nullptr, j}, d, upper);
      if (!visit.narrowColumn(j, d)) return Effect::NoneBelowIncumbent;
    }
    if (!visit.is_root && rounds_to_skip_ > 0) {
      --rounds_to_skip_;
      return Effect::Done;
    }
    const std::optional<double> gain = tightenByPrograms(visit);
    const bool has_paid = !gain || *gain > tuning::kGainOfLinearObbt;
    pause_ = has_paid ? pause_ / 2 : std::min(2 * pause_ + 1, tuning::kLongestPauseOfObbt);
    rounds_to_skip_ = pause_;
    return gain ? Effect::Done : Effect::NoneBelowIncumbent;
  }

 private:
  // Returns the mean share of a width that one program has cut off, or nothing if no point is left.
  std::optional<double> tightenByPrograms(Visit& visit) {
    SafeProgram& program = visit.work.linear_relaxation.program();
    Constraints& constraints = program.constraints();
    const Frame& frame = visit.work.enclosures.frame();
    // A side that some solution has reached cannot move.
    is_reached_.assign(2 * frame.size(), false);
    const auto note_solution = [&] {
      for (std::size_t j = 0; j < frame.size(); ++j) {
        const double d = program.endOfWalk()[j];
        if (d < constraints.box[j].lower() + tuning::kLinearObbtTolerance) is_reached_[2 * j] = true;
        if (d > constraints.box[j].upper() - tuning::kLinearObbtTolerance) is_reached_[2 * j + 1] = true;
      }
    };
    if (!program.startWalk(visit.frontier.upperBound())) return std::nullopt;
    note_solution();
    double gain = 0;
    double programs = tuning::kTiny;
    for (std::size_t side = 0; side < is_reached_.size(); ++side) {
      const std::size_t j = side / 2;
      if (is_reached_[side] || visit.analysis.objective.feeds_curvature[frame.free[j]] == 0) continue;
      const double sign = side % 2 == 0 ? 1 : -1;
      const double least = program.leastOf(j, sign);
      if (least > 1) return std::nullopt;
      const double before = widthOf(visit.region.box[frame.free[j]]);
      if (!visit.narrowColumn(j, sign * between(std::max(least, -1.0), 1))) return std::nullopt;
      constraints.box[j] = frame.toColumn(frame.free[j], visit.region.box[frame.free[j]]);
      gain += 1 - (widthOf(visit.region.box[frame.free[j]]) + tuning::kTiny) / (before + tuning::kTiny);
      ++programs;
      note_solution();
    }
    return gain / programs;
  }

  std::vector<bool> is_reached_;
  std::uint64_t pause_ = 0;
  std::uint64_t rounds_to_skip_ = 0;
};

}  // namespace

void addLinearBound(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.has(Technique::Relaxation) || analysis.objective.constraints.empty()) return;
  rules.addBound(Stage::Relaxing, "linear relaxation", boundByLinearProgram);
  if (analysis.has(Technique::BoundTightening))
    rules.addReduction(Stage::Tightening, "OBBT on the linear relaxation", Keeps::PointsBelowIncumbent,
                       LinearTightening());
}

}  // namespace polybb
