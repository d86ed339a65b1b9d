// How a linear relaxation shares out its gap. No proof depends on it.
#include "relax/linear/linear_relaxation.hpp"
#include "tuning/linear.hpp"

namespace polybb {

// A solution may have many multipliers of zero. So a constraint that fails once its columns have their true values
// charges them too, by its violation as a share of its reach.
void LinearRelaxation::chargeViolations(double gap, std::span<const double> errors, std::span<double> amounts) {
  first_reaches_.resize(skeleton_.rows.size());
  for (std::size_t r = 0; r < skeleton_.rows.size(); ++r) {
    const Skeleton::Row& row = skeleton_.rows[r];
    if (row.constraint == Skeleton::kNone) continue;
    double activity = 0;
    double reach = tuning::kTiny;
    for (const Tape::Term& term : row.terms) {
      activity += term.coefficient.upper() * (values_[term.slot] + errors[term.slot]);
      reach += magnitude(term.coefficient) * capped(widthOf(envelopes_.ranges()[term.slot]));
    }
    first_reaches_[r] = std::max(first_reaches_[r], reach);
    const double excess = activity - clampTo(row.range, activity);
    if (!(std::abs(excess) > 0 && std::abs(excess) < tuning::kLarge)) continue;
    const auto harm = [&](const Tape::Term& term) { return std::max(0.0, excess * term.coefficient.upper() * errors[term.slot]); };
    double total = tuning::kTiny;
    for (const Tape::Term& term : row.terms) total += harm(term);
    const double share = std::min(1.0, std::abs(excess) / (reach * std::pow(first_reaches_[r] / reach, tuning::kMemoryOfReach)));
    for (const Tape::Term& term : row.terms) amounts[term.slot] += tuning::kChargeOfViolation * gap * share * (harm(term) / total);
  }
}

// By the operands' shares of its width.
void LinearRelaxation::passToTerms(std::uint32_t form, std::span<double> amounts) const {
  const auto part = [&](const Tape::Term& term) {
    return capped(magnitude(term.coefficient) * widthOf(envelopes_.ranges()[term.slot]));
  };
  double total = tuning::kTiny;
  for (const Tape::Term& term : skeleton_.termsOf(form)) total += part(term);
  for (const Tape::Term& term : skeleton_.termsOf(form)) amounts[term.slot] += amounts[form] * (part(term) / total);
}

void LinearRelaxation::chargeGap(const Box& whole, double gap, GapShares& shares) {
  const Box& ranges = envelopes_.ranges();
  const auto is_relaxed = [&](std::uint32_t column) {
    return envelopes_.needs()[column] != 0 && envelopes_.linkOf(column).op != Op::Sum;
  };
  std::vector<double> errors(skeleton_.size());
  std::vector<double> own(skeleton_.size());
  for (std::uint32_t column = 0; column < skeleton_.size(); ++column) {
    if (!is_relaxed(column) || !program_.moves(column)) continue;
    const double width = widthOf(ranges[column]);
    errors[column] = clampTo(between(-width, width), envelopes_.errorAt(column, values_));
    own[column] = std::abs(errors[column]) * (worths_[column] + 2 * tuning::kChargeOfUnpricedStep * gap / width);
  }
  chargeViolations(gap, errors, own);

  const auto width_left = [&](std::uint32_t quantity) {
    const std::uint32_t column = skeleton_.slots[quantity].column;
    if (column >= whole.size()) return isPoint(ranges[column]) ? tuning::kSmall : tuning::kWidthLeftOfStep;
    return std::sqrt(widthOf(ranges[column]) / (capped(widthOf(whole[column])) + tuning::kTiny)) + tuning::kSmall;
  };
  std::vector<double>& amounts = shares.by_range;
  amounts.resize(skeleton_.size());
  for (std::uint32_t column = skeleton_.size(); column-- > whole.size();) {
    const bool is_added = column >= skeleton_.slot_count;
    if (is_added && skeleton_.definitions[column] != Skeleton::kNone) passToTerms(column, amounts);
    if (!is_relaxed(column)) continue;
    double amount = own[column] + (is_added ? amounts[column] : 0);
    if (!(magnitude(ranges[column]) < tuning::kLargestColumn)) (is_added ? amount : shares.by_pole[column]) += gap;
    const auto [op, a, b] = envelopes_.linkOf(column);
    const double first = width_left(a) / (width_left(a) + width_left(b));
    amounts[a] += first * amount;
    amounts[b] += (1 - first) * amount;
  }
  amounts.resize(skeleton_.slot_count);
}

}  // namespace polybb
