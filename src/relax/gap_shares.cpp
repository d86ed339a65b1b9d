#include "relax/gap_shares.hpp"

namespace polybb {

void GapShares::reset(std::size_t slots) {
  for (std::vector<double>* shares : {&by_range, &by_box, &by_pole}) shares->assign(slots, 0.0);
  by_reference = 0;
}

void GapShares::chargeShortfalls(const Enclosures& enclosures, const Underestimate& parts,
                                 std::span<const double> values, const dense::Vector& d) {
  enclosures.polynomial().shareRemainder(by_box);
  for (const Shortfall& shortfall : parts.shortfalls) {
    const std::uint32_t operand = shortfall.operand;
    if (shortfall.kind == Shortfall::Kind::Pole || shortfall.kind == Shortfall::Kind::Width) {
      (shortfall.kind == Shortfall::Kind::Pole ? by_pole : by_box)[operand] += shortfall.worst;
      continue;
    }
    const Parabola& below = shortfall.below;
    const double u = clampTo(enclosures.range(operand), values[operand]);
    double here = 0;
    if (shortfall.kind == Shortfall::Kind::Curve) {
      here = shortfall.weight * values[shortfall.other] - std::abs(shortfall.weight) * below.near(values[operand]);
      if (u != values[operand]) here = std::min(here, tuning::kChargeOutsideRange * shortfall.worst);
    } else if (shortfall.other == Shortfall::kNone) {
      here = shortfall.weight * below.near(u);
    } else {
      const double v = clampTo(enclosures.range(shortfall.other), values[shortfall.other]);
      here = shortfall.weight * (u - below.centre) * (v - below.slope) - below.value;
    }
    double worst = shortfall.worst;
    if (shortfall.optional != Shortfall::kNone) {
      const OptionalTerm& term = parts.optional_terms[shortfall.optional];
      const double distance = dense::dot(term.form.slope, d.data(), parts.mixed.size()) + term.form.shift.upper();
      here -= term.share * std::max(0.0, term.height - term.curvature * distance * distance);
      worst = std::max(0.0, worst - term.share * term.height);
    }
    here = std::isnan(here) ? worst : std::clamp(here, 0.0, std::max(shortfall.worst, 0.0));
    if (shortfall.is_tangent) by_reference += here;
    const double amount =
        here + (shortfall.is_tangent ? tuning::kChargeOfWorstTangentGap : tuning::kChargeOfWorstGap) * worst;
    const bool is_shared = shortfall.kind == Shortfall::Kind::Product && shortfall.other != Shortfall::kNone;
    by_range[operand] += is_shared ? 0.5 * amount : amount;
    if (is_shared) by_range[shortfall.other] += 0.5 * amount;
    by_box[operand] += shortfall.lost;
  }
}

void GapShares::chargeWidths(const Enclosures& enclosures) {
  const Interval& range = enclosures.range(enclosures.objective().slotCount() - 1);
  (isBounded(range) ? by_box : by_pole).back() += capped(widthOf(range));
  for (std::size_t i = 0; i < enclosures.objective().variableCount(); ++i) {
    by_box[i] += capped(magnitude(enclosures.polynomial().slope(i))) * enclosures.frame().radius[i];
  }
}

void GapShares::findSharesOfOperands(const Enclosures& enclosures, std::uint32_t slot) {
  const Tape& tape = enclosures.objective().tape;
  const Tape::Step& step = tape.steps[slot];
  const auto width = [&](std::uint32_t operand) { return capped(widthOf(enclosures.range(operand))); };
  const auto size = [&](std::uint32_t operand) {
    return std::min(magnitude(enclosures.range(operand)), tuning::kLarge);
  };
  operands_.clear();
  if (step.op == Op::Sum) {
    for (const auto& term : tape.termsOf(step)) {
      operands_.emplace_back(term.slot, (magnitude(term.coefficient) + tuning::kLeastCoefficient) * width(term.slot));
    }
  } else if (step.op == Op::Curve) {
    operands_.emplace_back(step.a, 1);
  } else if (step.op == Op::Quotient) {
    operands_ = {{step.a, width(step.a)},
                 {step.b, width(step.b) * std::min(size(slot), tuning::kMostQuotientSize * size(step.a) /
                                                                   (size(step.b) + kUnderflow))}};
  } else if (step.op != Op::Product) {
    for (const std::uint32_t operand : {step.a, step.b}) {
      const bool matters = step.op == Op::Atan2 || !isEmpty(meet(enclosures.range(operand), enclosures.range(slot)));
      operands_.emplace_back(operand, matters ? width(operand) : 0);
    }
  } else {
    operands_ = {{step.a, width(step.a) * size(step.b)}, {step.b, width(step.b) * size(step.a)}};
  }
}

void GapShares::passDown(const Enclosures& enclosures, const Quantities& quantities) {
  for (std::uint32_t slot = enclosures.objective().slotCount(); slot-- > enclosures.objective().variableCount();) {
    if (!(totalOf(slot) > 0)) continue;
    findSharesOfOperands(enclosures, slot);
    double total = kUnderflow;
    bool has_unbounded = false;
    for (const auto& [operand, share] : operands_) {
      total += share;
      has_unbounded = has_unbounded || !isBounded(enclosures.range(operand));
    }
    // A range that was narrowed directly does not follow its operands at once.
    const double response =
        quantities.isInnerSum(slot) ? std::min(1.0, capped(widthOf(enclosures.range(slot))) / total) : 1;
    const double passed = capped(by_range[slot]) * response;
    for (const auto& [operand, share] : operands_) {
      by_range[operand] += passed * (share / total);
      by_box[operand] += capped(by_box[slot]) * (share / total);
      const bool leads_to_pole = has_unbounded ? !isBounded(enclosures.range(operand)) : share > 0;
      if (leads_to_pole) by_pole[operand] = std::max(by_pole[operand], capped(by_pole[slot]));
    }
  }
}

}  // namespace polybb
