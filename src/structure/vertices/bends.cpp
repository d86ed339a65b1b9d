#include "structure/vertices/bends.hpp"

#include "expr/binary.hpp"

namespace polybb {
namespace {

using Bend = Bends::Bend;

Bend both(Bend a, Bend b) { return static_cast<Bend>(static_cast<unsigned>(a) | static_cast<unsigned>(b)); }

// Of a function that rises or falls at a rate in `factor`, as far as its operand goes.
Bend times(const Interval& factor, Bend bend) {
  if (bend == Bend::Affine || factor.lower() >= 0) return bend;
  if (bend == Bend::Unknown || !(factor.upper() <= 0)) return Bend::Unknown;
  return bend == Bend::Convex ? Bend::Concave : Bend::Convex;
}

}  // namespace

Box rangesOnHull(const Tape& tape, const Vertices& vertices) {
  std::vector<bool> is_affine(tape.steps.size(), true);
  std::vector<std::uint32_t> sums;
  for (auto slot = static_cast<std::uint32_t>(tape.variable_count); slot < tape.steps.size(); ++slot) {
    is_affine[slot] = tape.steps[slot].op == Op::Sum;
    tape.forEachOperand(tape.steps[slot], [&](std::uint32_t a) { is_affine[slot] = is_affine[slot] && is_affine[a]; });
    if (is_affine[slot]) sums.push_back(slot);
  }
  Box ranges = vertices.hull();
  ranges.resize(tape.steps.size());
  Box slots(tape.steps.size());
  for (std::size_t v = 0; v < vertices.count; ++v) {
    std::ranges::copy(vertices.point(v), slots.begin());
    for (const std::uint32_t slot : sums) {
      slots[slot] = tape.sumOf(tape.steps[slot], slots);
      ranges[slot] = v == 0 ? slots[slot] : join(ranges[slot], slots[slot]);
    }
  }
  for (std::size_t slot = 0; slot < ranges.size(); ++slot) {
    if (!is_affine[slot]) ranges[slot] = tape.valueOf(tape.steps[slot], ranges);
    if (isEmpty(ranges[slot])) return {};
  }
  return ranges;
}

std::optional<Bends> Bends::on(const Tape& tape, const Vertices& vertices) {
  Bends found(tape);
  found.ranges_ = rangesOnHull(tape, vertices);
  if (found.ranges_.empty() || !std::ranges::all_of(found.ranges_, isBounded)) return std::nullopt;
  for (const Tape::Step& step : tape.steps) {
    if (isUnary(step.op) && !tape.functions[step.b].isDefinedOn(found.ranges_[step.a])) return std::nullopt;
    if (isBinary(step.op) && !binary::isDefinedOn(step.op, found.ranges_[step.a], found.ranges_[step.b]))
      return std::nullopt;
    found.bends_.push_back(found.ofStep(step));
  }
  return found;
}

Bend Bends::of(const Tape::Term& term) const { return times(term.coefficient, bends_[term.slot]); }

// All other ranges follow from those of the affine slots that are operands of functions. The points that respect those
// form a convex set.
bool Bends::covers(std::span<const Interval> slots) const {
  for (std::size_t slot = 0; slot < bends_.size(); ++slot) {
    const Tape::Step& step = tape_->steps[slot];
    bool is_inside = true;
    if (bends_[slot] != Bend::Affine) {
      tape_->forEachOperand(step, [&](std::uint32_t a) {
        const bool matters = bends_[a] == Bend::Affine && slot + 1 < bends_.size();
        is_inside = is_inside && (!matters || contains(ranges_[a], slots[a]));
      });
    }
    if (!is_inside) return false;
  }
  return true;
}

Bend Bends::ofStep(const Tape::Step& step) const {
  if (step.op == Op::Variable) return Bend::Affine;
  if (step.op == Op::Sum) {
    Bend total = Bend::Affine;
    for (const Tape::Term& term : tape_->termsOf(step)) total = both(total, of(term));
    return total;
  }
  if (step.op == Op::Min || step.op == Op::Max)
    return both(step.op == Op::Max ? Bend::Convex : Bend::Concave, both(bends_[step.a], bends_[step.b]));
  if (isBinary(step.op)) return Bend::Unknown;
  return isNormOrSoftMaximum(step) ? Bend::Convex : ofFunction(step);
}

// f(u) is convex if f is, and u is affine, or convex where f rises, or concave where f falls.
Bend Bends::ofFunction(const Tape::Step& step) const {
  const Unary& f = tape_->functions[step.b];
  const Interval& u = ranges_[step.a];
  if (jumps(f.op) || constrains(f.op) || f.regularityOn(u) == Regularity::Pole) return Bend::Unknown;
  const Interval value = f.value(u);
  const Interval curvature = f.curvature(u, value);
  const Interval slope = f.slope(u, value);
  if (isEmpty(curvature) || isEmpty(slope)) return Bend::Unknown;
  return both(times(curvature, Bend::Convex), times(slope, bends_[step.a]));
}

// sqrt(c + sum of w u^2) with affine u, and ln(c + sum of w exp(u)) with convex u, where c >= 0 and w > 0.
bool Bends::isNormOrSoftMaximum(const Tape::Step& step) const {
  const Tape::Step& sum = tape_->steps[step.a];
  if ((step.op != Op::Sqrt && step.op != Op::Log) || sum.op != Op::Sum) return false;
  return tape_->constantOf(sum).lower() >= 0 && std::ranges::all_of(tape_->termsOf(sum), [&](const Tape::Term& term) {
           const Tape::Step& part = tape_->steps[term.slot];
           if (!(term.coefficient.lower() > 0) || !isUnary(part.op)) return false;
           return step.op == Op::Sqrt ? tape_->functions[part.b].isSquare() && bends_[part.a] == Bend::Affine
                                      : part.op == Op::Exp && bends_[part.a] <= Bend::Convex;
         });
}

}  // namespace polybb
