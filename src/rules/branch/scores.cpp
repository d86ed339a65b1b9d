#include "rules/branch/scores.hpp"
#include "tuning/linear.hpp"

namespace polybb {

bool canDivide(const Interval& range) {
  return isBounded(range) &&
         widthOf(range) > tuning::kLeastUlpsToDivide * kUlp * magnitude(range) + tuning::kLeastWidth;
}

double luckOf(const Visit& visit, std::uint32_t quantity) {
  if (!visit.round.linear_bound) return 1;
  const PseudoCosts& costs = visit.work.costs_of_halves;
  const double product =
      costs.meanOf(quantity, false, tuning::kPriorOfHalves) * costs.meanOf(quantity, true, tuning::kPriorOfHalves);
  const double preference = quantity < visit.region.box.size() ? 1 : tuning::kPreferenceOfSums;
  return preference * (std::sqrt(product) + tuning::kSmall) / (costs.overall() + tuning::kSmall);
}

double scoreOfVariable(const Visit& visit, std::uint32_t variable) {
  const Interval& side = visit.region.box[variable];
  if (!canDivide(side)) return 0;
  // The share of a pole fades, or it would draw all divisions. A gap that nothing explains goes by the widths.
  const double left = capped(widthOf(side)) / capped(widthOf(visit.analysis.set.box()[variable]));
  const double fading =
      visit.analysis.quantities.isUnderLogarithm(variable) ? 1 / (1 - std::log2(std::min(left, 1.0))) : left;
  const double gap = visit.frontier.upperBound() - visit.lower;
  const double unexplained = gap < tuning::kHuge ? tuning::kUnexplainedGap * gap : 0;
  const GapShares& shares = visit.work.gap_shares;
  return std::max(capped(luckOf(visit, variable) * shares.by_range[variable] + shares.by_box[variable]) +
                      shares.by_pole[variable] * fading,
                  (unexplained + tuning::kTiny) * left + tuning::kLeastWidth);
}

std::optional<double> breakIn(const Visit& visit, std::uint32_t slot, const Interval& range) {
  const Tape& tape = visit.analysis.objective.tape;
  for (const std::uint32_t user : visit.analysis.quantities.curvesOf(slot)) {
    if (!visit.work.enclosures.curve(tape.steps[user].b).breaksAtZero()) continue;
    double zero = 0;
    for (std::uint32_t at = tape.steps[user].a; at != slot; at = tape.termsOf(tape.steps[at])[0].slot) {
      zero = (zero - tape.constantOf(tape.steps[at]).upper()) / tape.termsOf(tape.steps[at])[0].coefficient.upper();
    }
    const bool is_near = std::abs(zero - midpoint(range)) < tuning::kFarthestBreak * widthOf(range);
    if (is_near && zero > range.lower() && zero < range.upper()) return zero;
  }
  return std::nullopt;
}

double splitPoint(const Visit& visit, std::uint32_t slot, const Interval& range) {
  const Box& whole = visit.analysis.set.box();
  if (const auto zero = breakIn(visit, slot, range)) return *zero;
  // A logarithm takes as long to cross each decade, and there are hundreds of them above zero.
  if (visit.analysis.quantities.isUnderLogarithm(slot) && range.lower() >= 0 &&
      range.lower() < tuning::kGeometricBelow * range.upper()) {
    const double share = slot < whole.size()
                             ? std::min(tuning::kFirstShareOfVariable, range.upper() / whole[slot].upper())
                             : tuning::kFirstShareOfSum;
    const double point = range.lower() > 0 ? std::sqrt(range.lower()) * std::sqrt(range.upper())
                                           : std::max(share * range.upper(), std::numeric_limits<double>::min());
    if (point > range.lower() && point < range.upper()) return point;
  }
  return midpoint(range);
}

}  // namespace polybb
