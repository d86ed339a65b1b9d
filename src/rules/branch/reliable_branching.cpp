#include "relax/linear/linear_relaxation.hpp"
#include "rules/rule.hpp"
#include "tuning/linear.hpp"

namespace polybb {
namespace {

// Whether no rule has cut off the relaxed value of the slot since.
bool isStillOpen(const Visit& visit, std::uint32_t slot) {
  const double value = visit.work.linear_relaxation->values()[slot];
  if (slot < visit.region.box.size()) return contains(visit.region.box[slot], value);
  const Region::Restriction* restriction = visit.region.restrictionOf(slot);
  return restriction == nullptr || contains(restriction->range, between(std::floor(value), std::ceil(value)));
}

// Chooses among the integers that the linear relaxation leaves fractional, by the product of what their two children
// gain (Achterberg, Koch and Martin, 2005). Those gains come from pseudo-costs, and from solving the children's
// programs until the pseudo-costs are reliable.
//
// The bound of such a program holds for its child. The two children hold all points with a whole value, so one whose
// bound is above the incumbent leaves the other.
class StrongBranching {
 public:
  explicit StrongBranching(const Analysis& analysis) : wholes_(analysis.objective.jump_slots) {
    for (std::uint32_t i = 0; i < analysis.variableCount(); ++i) {
      if (analysis.set.isInteger(i)) wholes_.push_back(i);
    }
  }

  Effect operator()(Visit& visit) {
    if (!visit.round.linear_bound || !findCandidates(visit)) return Effect::Skipped;
    LinearProgram& program = visit.work.linear_relaxation->program();
    const PseudoCosts& costs = visit.work.costs_of_integers;
    const std::size_t work_before = program.work();
    const bool can_afford = spent_ <= tuning::kFirstWorkOfTrials + tuning::kShareOfTrials * (work_before - spent_);
    bool has_started = false;
    bool has_narrowed = false;
    double best = -1;
    int idle = 0;
    for (auto [score, j] : candidates_) {
      const bool is_reliable = std::min(costs.countOf(j, false), costs.countOf(j, true)) >= tuning::kReliableCount;
      if (!is_reliable && can_afford && idle++ < tuning::kLookAhead) {
        if (!std::exchange(has_started, true)) program.startTrials();
        const std::optional<double> tried = tryChildren(visit, j);
        if (!tried) return Effect::NoneBelowIncumbent;
        has_narrowed = has_narrowed || *tried < 0;
        if (*tried > best) idle = 0;
        score = *tried;
      }
      if (score > best) std::tie(best, visit.round.fractional) = std::pair(score, j);
    }
    spent_ += program.work() - work_before;
    return has_narrowed ? Effect::Restart : Effect::Done;
  }

 private:
  static double scoreOf(double down, double up, double typical) {
    return std::max(down, tuning::kLeastShareOfGain * typical) * std::max(up, tuning::kLeastShareOfGain * typical);
  }

  bool findCandidates(const Visit& visit) {
    const PseudoCosts& costs = visit.work.costs_of_integers;
    candidates_.clear();
    for (const std::uint32_t j : wholes_) {
      const double value = visit.work.linear_relaxation->values()[j];
      const double fraction = value - std::floor(value);
      if (!isStillOpen(visit, j) || !(std::min(fraction, 1 - fraction) > tuning::kLeastFractionToDivide)) continue;
      candidates_.emplace_back(
          scoreOf(fraction * costs.meanOf(j, false, tuning::kPriorOfIntegers),
                  (1 - fraction) * costs.meanOf(j, true, tuning::kPriorOfIntegers), costs.overall() + tuning::kSmall),
          j);
    }
    std::ranges::stable_sort(candidates_, std::greater(), [](const auto& candidate) { return candidate.first; });
    return !candidates_.empty();
  }

  // Returns the score, -1 if one child has gone, and nothing if both have.
  static std::optional<double> tryChildren(Visit& visit, std::uint32_t j) {
    LinearRelaxation& relaxation = *visit.work.linear_relaxation;
    const double value = relaxation.values()[j];
    const double upper = visit.frontier.upperBound();
    const std::array sides{between(-kInfinity, std::floor(value)), between(std::ceil(value), kInfinity)};
    std::array<double, 2> gains{};
    bool has_narrowed = false;
    for (const std::size_t k : {0U, 1U}) {
      const Interval range = meet(relaxation.program().box()[j], sides[k]);
      const double bound =
          isEmpty(range) ? kInfinity
                         : relaxation.program().tryRange(j, range, upper, visit.tolerance(), tuning::kStepsOfTrial);
      if (bound > upper || bound == kInfinity) {
        if (!visit.narrow(j, sides[1 - k])) return std::nullopt;
        has_narrowed = true;
        continue;
      }
      gains[k] = std::max(0.0, bound - *visit.round.linear_bound);
      visit.work.costs_of_integers.note(j, k == 1,
                                        gains[k] / (k == 0 ? value - std::floor(value) : std::ceil(value) - value));
    }
    return has_narrowed ? -1 : scoreOf(gains[0], gains[1], visit.work.costs_of_integers.overall() + tuning::kSmall);
  }

  std::vector<std::uint32_t> wholes_;  // floors, steps and integer variables
  std::vector<std::pair<double, std::uint32_t>> candidates_;
  std::size_t spent_ = 0;
};

// Fractional integers go before all else.
Division splitFractional(const Visit& visit) {
  if (!visit.round.fractional) return {};
  const std::uint32_t j = *visit.round.fractional;
  const double value = visit.work.linear_relaxation->values()[j];
  return isStillOpen(visit, j) ? Division{kLargest, j, value} : Division{};
}

}  // namespace

void addReliableBranching(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.has_linear_relaxation || (analysis.is_continuous && analysis.objective.jump_slots.empty())) return;
  rules.addReduction(Stage::Tightening, "strong branching", Keeps::PointsBelowIncumbent, StrongBranching(analysis));
  rules.addBranching("split a fractional integer", splitFractional);
}

}  // namespace polybb
