#include "methods/auto/splitter.hpp"

namespace polybb {
namespace {

constexpr double kHuge = 1e150;

// Against halving a variable of the same blame, which also helps every other term.
constexpr double kLinearSumPreference = 0.9;
constexpr double kNonlinearSumPreference = 0.7;
constexpr double kKinkPreference = 2;
constexpr double kJumpPreference = 1.1;
constexpr double kFacetPreference = 1.5;

double tamed(double x) { return x < kHuge ? x : kHuge; }

bool canDivide(const Interval& range) {
  return isBounded(range) && widthOf(range) > 4 * kUlp * magnitude(range) + 1e-305;
}

bool isWellInside(const Interval& range, double x) {
  return std::abs(x - midpoint(range)) < 0.499 * widthOf(range) && x > range.lower() && x < range.upper();
}

}  // namespace

Splitter::Splitter(const Structure& structure, Box root_box, Techniques techniques)
    : structure_(structure),
      root_box_(std::move(root_box)),
      is_inner_(structure.slotCount()),
      is_under_logarithm_(is_inner_.size()),
      curves_of_(is_inner_.size()) {
  const Tape& tape = structure.tape;
  for (const Tape::Step& step : tape.steps) {
    bool is_linear = step.op == Op::Variable || step.op == Op::Sum;
    tape.forEachOperand(step, [&](std::uint32_t operand) {
      is_linear = is_linear && is_linear_[operand] != 0;
      if (step.op == Op::Sum || !techniques.has(Technique::InnerSplits)) return;
      operand = structure.unscaled[operand];
      if (tape.steps[operand].op == Op::Sum) is_inner_[operand] = 1;
    });
    is_linear_.push_back(is_linear ? 1 : 0);
  }
  for (std::uint32_t slot = 0; slot < is_inner_.size(); ++slot) {
    if (is_inner_[slot] != 0) inner_quantities_.push_back(slot);
    const Tape::Step& step = tape.steps[slot];
    if (step.op != Op::Curve) continue;
    curves_of_[structure.unscaled[step.a]].push_back(slot);
    if ((structure.curves[step.b].is(Op::Log) || structure.curves[step.b].is(Op::LogOfBase)) &&
        structure.unscaled[step.a] == step.a)
      is_under_logarithm_[step.a] = 1;
  }
}

void Splitter::blameWidths(const Enclosures& enclosures, const Frame& frame, Blame& blame) const {
  const Interval& range = enclosures.range(structure_.slotCount() - 1);
  (isBounded(range) ? blame.by_box : blame.by_pole).back() += tamed(widthOf(range));
  for (std::size_t i = 0; i < root_box_.size(); ++i) {
    blame.by_box[i] += tamed(magnitude(structure_.polynomial.slope(i).anywhere)) * frame.radius[i];
  }
}

// Each operand gets the share that it has in the slot's width.
void Splitter::passDown(std::uint32_t slot, const Enclosures& enclosures, Blame& blame) {
  const Tape& tape = structure_.tape;
  const Tape::Step& step = tape.steps[slot];
  const auto width = [&](std::uint32_t operand) { return tamed(widthOf(enclosures.range(operand))); };
  const auto size = [&](std::uint32_t operand) { return std::min(magnitude(enclosures.range(operand)), 1e100); };
  shares_.clear();
  if (step.op == Op::Sum) {
    for (const auto& term : tape.termsOf(step)) {
      shares_.emplace_back(term.slot, (magnitude(term.coefficient) + 1e-30) * width(term.slot));
    }
  } else if (step.op == Op::Curve) {
    shares_.emplace_back(step.a, 1);
  } else if (step.op == Op::Quotient) {
    shares_ = {{step.a, width(step.a)},
               {step.b, width(step.b) * std::min(size(slot), 10 * size(step.a) / (size(step.b) + 1e-300))}};
  } else if (step.op != Op::Product) {
    for (const std::uint32_t operand : {step.a, step.b}) {
      const bool matters = step.op == Op::Atan2 || !isEmpty(meet(enclosures.range(operand), enclosures.range(slot)));
      shares_.emplace_back(operand, matters ? width(operand) : 0);
    }
  } else {
    shares_ = {{step.a, width(step.a) * size(step.b)}, {step.b, width(step.b) * size(step.a)}};
  }
  double total = 1e-300;
  bool has_unbounded = false;
  for (const auto& [operand, share] : shares_) {
    total += share;
    has_unbounded = has_unbounded || !isBounded(enclosures.range(operand));
  }
  // A range that was narrowed directly does not follow its operands at once.
  const double response = is_inner_[slot] != 0 ? std::min(1.0, width(slot) / total) : 1;
  const double by_range = tamed(blame.by_range[slot]) * response;
  for (const auto& [operand, share] : shares_) {
    blame.by_range[operand] += by_range * (share / total);
    blame.by_box[operand] += tamed(blame.by_box[slot]) * (share / total);
    const bool leads_to_pole = has_unbounded ? !isBounded(enclosures.range(operand)) : share > 0;
    if (leads_to_pole) blame.by_pole[operand] = std::max(blame.by_pole[operand], tamed(blame.by_pole[slot]));
  }
}

std::optional<double> Splitter::breakIn(std::uint32_t slot, const Interval& range) const {
  const Tape& tape = structure_.tape;
  for (const std::uint32_t user : curves_of_[slot]) {
    if (!structure_.curves[tape.steps[user].b].breaksAtZero()) continue;
    double zero = 0;
    for (std::uint32_t at = tape.steps[user].a; at != slot; at = tape.termsOf(tape.steps[at])[0].slot) {
      zero = (zero - tape.constantOf(tape.steps[at]).upper()) / tape.termsOf(tape.steps[at])[0].coefficient.upper();
    }
    if (isWellInside(range, zero)) return zero;
  }
  return std::nullopt;
}

double Splitter::splitPoint(std::uint32_t slot, const Interval& range) const {
  if (const auto zero = breakIn(slot, range)) return *zero;
  // A logarithm takes as long to cross each decade, and there are hundreds of them above zero.
  if (is_under_logarithm_[slot] != 0 && range.lower() >= 0 && range.lower() < 1e-3 * range.upper()) {
    const double share = slot < root_box_.size() ? std::min(0.25, range.upper() / root_box_[slot].upper()) : 0.01;
    const double point = range.lower() > 0 ? std::sqrt(range.lower()) * std::sqrt(range.upper())
                                           : std::max(share * range.upper(), 1e-307);
    if (point > range.lower() && point < range.upper()) return point;
  }
  return midpoint(range);
}

double Splitter::scoreOfVariable(std::uint32_t variable, const Interval& side, const Blame& blame, double gap) const {
  if (!canDivide(side)) return 0;
  // The blame for a pole fades, or it would draw all divisions. A gap that nothing explains goes by the widths.
  const double share = tamed(widthOf(side)) / tamed(widthOf(root_box_[variable]));
  const double fading = is_under_logarithm_[variable] != 0 ? 1 / (1 - std::log2(std::min(share, 1.0))) : share;
  const double unexplained = gap < kHuge ? 1e-3 * gap : 0;
  return std::max(tamed(blame.by_range[variable] + blame.by_box[variable]) + blame.by_pole[variable] * fading,
                  (unexplained + 1e-290) * share + 1e-305);
}

double Splitter::scoreOfStep(std::uint32_t slot, const Enclosures& enclosures, const Blame& blame) const {
  const Tape::Step& step = structure_.tape.steps[slot];
  const Interval& range = enclosures.range(slot);
  if (is_inner_[slot] != 0) {
    if (!(blame.by_range[slot] > 0) || !canDivide(range) || widthOf(range) < 1e-9 * magnitude(range)) return 0;
    if (breakIn(slot, range)) return kKinkPreference * blame.by_range[slot];
    return (is_linear_[slot] != 0 ? kLinearSumPreference : kNonlinearSumPreference) * blame.by_range[slot];
  }
  // Near a jump, as of x^y at the origin, no division of the variables narrows the value.
  const bool may_jump = step.op == Op::Curve && follows_pole_[slot] != 0 && enclosures.hasAffine(slot) &&
                        isBounded(structure_.curves[step.b].jet().value) && canDivide(range);
  return may_jump ? kJumpPreference * (blame.by_pole[slot] + blame.by_box[slot] + blame.by_range[slot]) : 0;
}

void Splitter::findPoles() {
  follows_pole_.assign(structure_.slotCount(), 0);
  if (std::ranges::all_of(structure_.curves, &Curve::isTame)) return;
  for (std::uint32_t slot = 0; slot < structure_.slotCount(); ++slot) {
    const Tape::Step& step = structure_.tape.steps[slot];
    follows_pole_[slot] = step.op == Op::Curve && !structure_.curves[step.b].isTame() ? 1 : 0;
    structure_.tape.forEachOperand(step, [&](std::uint32_t operand) { follows_pole_[slot] |= follows_pole_[operand]; });
  }
}

bool Splitter::choose(Region& region, const Enclosures& enclosures, Blame& blame,
                      std::span<const OptimalityRules::Choice> choices, double gap) {
  const std::size_t variables = root_box_.size();
  scores_.assign(structure_.slotCount(), 0.0);
  findPoles();
  for (std::uint32_t slot = structure_.slotCount(); slot-- > 0;) {
    if (slot < variables) {
      scores_[slot] = scoreOfVariable(slot, region.box[slot], blame, gap);
    } else if (blame.by_range[slot] + blame.by_box[slot] + blame.by_pole[slot] > 0) {
      scores_[slot] = scoreOfStep(slot, enclosures, blame);
      passDown(slot, enclosures, blame);
    }
  }
  const auto slot = static_cast<std::uint32_t>(std::ranges::max_element(scores_) - scores_.begin());
  double best = scores_[slot];
  if (!(best > 0)) return false;
  region.split_quantity = slot;
  region.split_at = splitPoint(slot, slot < variables ? region.box[slot] : enclosures.range(slot));

  region.split_facets.clear();
  for (const auto& [first, second] : choices) {
    const double score = kFacetPreference * (scores_[first / 2] + scores_[second / 2]);
    if (score > best) {
      best = score;
      region.split_facets = {first, second};
    }
  }
  return true;
}

}  // namespace polybb
