#include "methods/auto/splitter.hpp"

#include "expr/binary.hpp"

namespace polybb {
namespace {

constexpr double kHuge = 1e150;

double tamed(double x) { return x < kHuge ? x : kHuge; }

bool canDivide(const Interval& range) {
  return isBounded(range) && widthOf(range) > 4 * kUlp * magnitude(range) + 1e-305;
}

}  // namespace

Splitter::Splitter(const Structure& structure, Box root_box, Techniques techniques)
    : structure_(structure), root_box_(std::move(root_box)), is_inner_(structure.slotCount()) {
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
    shares_ = {{step.a, width(step.a)}, {step.b, width(step.b) * std::min(size(slot), 10 * size(step.a) / (size(step.b) + 1e-300))}};
  } else {
    shares_ = {{step.a, width(step.a) * size(step.b)}, {step.b, width(step.b) * size(step.a)}};
  }
  double total = 1e-300;
  for (const auto& share : shares_) total += share.second;
  // A range that was narrowed directly does not follow its operands at once.
  const double response = is_inner_[slot] != 0 ? std::min(1.0, TUNE(RESPONSE, 1.5) * width(slot) / total) : 1;
  const double by_range = tamed(blame.by_range[slot]) * response;
  for (const auto& [operand, share] : shares_) {
    blame.by_range[operand] += by_range * (share / total);
    blame.by_box[operand] += tamed(blame.by_box[slot]) * (share / total);
    if (share > 0) blame.by_pole[operand] = std::max(blame.by_pole[operand], tamed(blame.by_pole[slot]));
  }
}

double Splitter::splitPoint(std::uint32_t slot, const Interval& range, double value) const {
  const Tape& tape = structure_.tape;
  const double middle = midpoint(range);
  const auto is_inside = [&](double x) { return std::abs(x - middle) < 0.499 * widthOf(range) && x > range.lower() && x < range.upper(); };
  // At a kink or a pole of a curve that has the slot, scaled and shifted, for its argument.
  for (const Tape::Step& step : tape.steps) {
    if (step.op != Op::Curve || !structure_.curves[step.b].breaksAtZero()) continue;
    const Tape::Step& argument = tape.steps[step.a];
    double zero = step.a == slot ? 0 : kInfinity;
    if (argument.op == Op::Sum && tape.termsOf(argument).size() == 1 && tape.termsOf(argument)[0].slot == slot) {
      zero = -tape.constantOf(argument).upper() / tape.termsOf(argument)[0].coefficient.upper();
    }
    if (is_inside(zero)) return zero;
  }
  const double pulled = middle + TUNE(PULL, 0.5) * (clampTo(range, value) - middle);
  const bool at_end = std::abs(value - middle) > 0.49 * widthOf(range);
  return is_inside(pulled) && !at_end ? pulled : middle;
}

bool Splitter::choose(Region& region, const Enclosures& enclosures, Blame& blame, std::span<const double> values,
                      std::span<const OptimalityRules::Choice> choices) {
  const std::size_t variables = root_box_.size();
  for (std::uint32_t slot = structure_.slotCount(); slot-- > variables;) {
    if (blame.by_range[slot] + blame.by_box[slot] + blame.by_pole[slot] > 0) passDown(slot, enclosures, blame);
  }

  double best = 0;
  scores_.assign(variables, 0.0);
  for (std::uint32_t i = 0; i < variables; ++i) {
    if (!canDivide(region.box[i])) continue;
    // The share of its first width keeps a pole from drawing all divisions, and orders blameless variables.
    const double share = tamed(widthOf(region.box[i])) / tamed(widthOf(root_box_[i]));
    scores_[i] = tamed(blame.by_range[i] + blame.by_box[i]) + blame.by_pole[i] * share;
    scores_[i] = std::max(scores_[i], 1e-290 * share + 1e-305);
    if (scores_[i] > best) std::tie(best, region.split_quantity) = std::pair(scores_[i], i);
  }
  if (best == 0) return false;
  for (const std::uint32_t slot : inner_quantities_) {
    const double score = blame.by_range[slot] * (is_linear_[slot] != 0 ? TUNE(FORM, 0.8) : TUNE(INNER, 0.5));
    const Interval& range = enclosures.range(slot);
    if (score > best && canDivide(range) && widthOf(range) > 1e-9 * magnitude(range)) {
      std::tie(best, region.split_quantity) = std::pair(score, slot);
    }
  }

  region.split_facets.clear();
  for (const auto& [first, second] : choices) {
    const double score = TUNE(CHOICE, 1.5) * (scores_[first / 2] + scores_[second / 2]);
    if (score > best) {
      best = score;
      region.split_facets = {first, second};
    }
  }
  const std::uint32_t slot = region.split_quantity;
  region.split_at = splitPoint(slot, slot < variables ? region.box[slot] : enclosures.range(slot), values[slot]);
  return true;
}

}  // namespace polybb
