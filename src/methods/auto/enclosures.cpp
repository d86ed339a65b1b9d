#include "methods/auto/enclosures.hpp"

#include "expr/binary.hpp"

namespace polybb {

Enclosures::Enclosures(Structure& structure, Watchdog& watchdog)
    : structure_(structure),
      watchdog_(watchdog),
      has_affine_(structure.slotCount()),
      ranges_(structure.slotCount()),
      rests_(ranges_.size()),
      reaches_(ranges_.size()),
      narrowed_(ranges_.size()) {
  const Tape& tape = structure.tape;
  for (std::size_t slot = ranges_.size(); slot-- > 0;) {
    const Tape::Step& step = tape.steps[slot];
    if (step.op == Op::Quotient) has_affine_[slot] = 1;
    if (step.op != Op::Sum || has_affine_[slot] != 0) {
      tape.forEachOperand(step, [&](std::uint32_t operand) { has_affine_[operand] = 1; });
    }
  }
}

Enclosures::Tangent Enclosures::tangent(Op op, double first, double second) {
  if (op == Op::Product) return {{Interval(second), Interval(first), -Interval(first) * second}, Interval(1.0)};
  // a = z b, so z = (a - first * b + first * second - (z - first) (b - second)) / second.
  const Interval inverse = 1.0 / Interval(second);
  return {{inverse, -first * inverse, Interval(first)}, -inverse};
}

// max(a, b) = b + max(a - b, 0), and min(a, b) = a - max(a - b, 0). For any share in [0, 1],
// max(t, 0) - share * t is convex and not negative.
Enclosures::Plane Enclosures::planeOfExtremum(const Tape::Step& step) const {
  double reach = 0;
  for (std::size_t j = 0; j < linear_.width(); ++j) {
    reach += std::max(linear_[step.a][j] - linear_[step.b][j], linear_[step.b][j] - linear_[step.a][j]);
  }
  const Interval natural = ranges_[step.a] - ranges_[step.b];
  Interval lead = meet(natural, rests_[step.a] - rests_[step.b] + between(-reach, reach));
  if (isEmpty(lead)) lead = natural;
  const double rise = std::max(lead.upper(), 0.0);
  const double fall = std::max(-lead.lower(), 0.0);
  if (rise > 0 && fall > 0 && !isBounded(lead)) return {{}, {}, wholeLine()};
  const Interval share(fall == 0 ? 1 : std::min(1.0, rise / (rise + fall)));
  const Interval rest = 1.0 - share;
  const Interval excess = between(0, rise > 0 && fall > 0 ? std::max(rest.upper() * rise, share.upper() * fall) : 0);
  return step.op == Op::Max ? Plane{share, rest, excess} : Plane{rest, share, -excess};
}

Enclosures::Plane Enclosures::plane(std::uint32_t slot) const {
  const Tape::Step& step = structure_.tape.steps[slot];
  if (step.op == Op::Min || step.op == Op::Max) return planeOfExtremum(step);
  const Interval& a = ranges_[step.a];
  const Interval& b = ranges_[step.b];
  const Interval& u = step.op == Op::Quotient ? ranges_[slot] : a;
  if (!isBounded(u) || !isBounded(b) || binary::hasPole(step.op, a, b)) return {{}, {}, wholeLine()};
  const double first = midpoint(u);
  const double second = midpoint(b);
  if (step.op == Op::Atan2) {  // the mean value theorem
    const auto [by_a, by_b] = binary::slopes(step.op, a, b, ranges_[slot]);
    if (!isBounded(by_a) || !isBounded(by_b)) return {{}, {}, wholeLine()};
    const Interval slope_a(midpoint(by_a));
    const Interval slope_b(midpoint(by_b));
    return {slope_a, slope_b,
            binary::value(step.op, Interval(first), Interval(second)) - slope_a * first - slope_b * second +
                (by_a - slope_a) * (a - first) + (by_b - slope_b) * (b - second)};
  }
  auto [result, factor] = tangent(step.op, first, second);
  const double cross = magnitude(factor) * reachFrom(u, first) * reachFrom(b, second);
  result.offset += between(-cross, cross);
  return result;
}

void Enclosures::addOperand(std::uint32_t slot, const Interval& factor, std::uint32_t operand) {
  rests_[slot] += (factor * Packed(rests_[operand])).interval();
  if (reaches_[operand] == 0) return;
  if (operand < structure_.variableCount()) {
    linear_[slot][frame_->column_of[operand]] += factor.upper() * reaches_[operand];
  } else {
    dense::addMultiple(linear_[slot], factor.upper(), linear_[operand], linear_.width());
  }
  rounding_mass_ += magnitude(factor) * reaches_[operand];
  coefficient_error_ += widthOf(factor) * reaches_[operand];
}

// The linear part is summed in plain doubles. With t terms, that is off by less than (t + 2) ulp of the sum of
// their magnitudes.
void Enclosures::findAffine(std::uint32_t slot) {
  const Tape& tape = structure_.tape;
  const Tape::Step& step = tape.steps[slot];
  std::fill_n(linear_[slot], linear_.width(), 0.0);
  rounding_mass_ = coefficient_error_ = 0;
  double terms = 2;
  Interval& rest = rests_[slot];
  if (step.op == Op::Sum) {
    rest = tape.constantOf(step);
    for (const Tape::Term& term : tape.termsOf(step)) addOperand(slot, term.coefficient, term.slot);
    terms = step.b - step.a;
  } else if (step.op != Op::Curve) {
    const Plane flat = plane(slot);
    rest = flat.offset;
    addOperand(slot, flat.slope_a, step.a);
    addOperand(slot, flat.slope_b, step.b);
  } else if (const Curve& curve = structure_.curves[step.b]; curve.isTame()) {
    const Strip strip = curve.strip();
    rest = strip.offset - Interval(strip.slope) * strip.centre;
    addOperand(slot, Interval(strip.slope), step.a);
  } else {
    rest = wholeLine();
  }
  const double error = coefficient_error_ + (terms + 2) * kUlp * rounding_mass_ + (rounding_mass_ > 0 ? 1e-300 : 0);
  rest += between(-error, error);
  reaches_[slot] = dense::sumOfMagnitudes(linear_[slot], linear_.width());

  if (!(error < kInfinity && widthOf(rest) < widthOf(ranges_[slot]))) {  // the interval alone says more
    std::fill_n(linear_[slot], linear_.width(), 0.0);
    reaches_[slot] = 0;
    rest = ranges_[slot];
  }
}

bool Enclosures::narrow(std::uint32_t slot, const Interval& allowed) {
  if (isEmpty(allowed)) return false;
  Interval& range = ranges_[slot];
  if (contains(allowed, range)) return true;
  const Interval before = range;
  range = meet(range, allowed);
  // A small step away from zero is a long one for the argument of an exponential.
  const bool leaves_zero =
      range.lower() > 2 * std::max(before.lower(), 0.0) || range.upper() < 2 * std::min(before.upper(), 0.0);
  if (leaves_zero || !(widthOf(range) > 0.98 * widthOf(before))) narrowed_[slot] = 1;
  return !isEmpty(range);
}

bool Enclosures::encloseStep(std::uint32_t slot, const Interval& allowed) {
  const Tape::Step& step = structure_.tape.steps[slot];
  Interval& range = ranges_[slot];
  if (step.op == Op::Sum) {
    range = structure_.tape.sumOf(step, ranges_);
  } else if (step.op == Op::Curve) {
    Curve& curve = structure_.curves[step.b];
    Interval argument = ranges_[step.a];
    if (!curve.prepare(argument) || !narrow(step.a, argument)) return false;
    range = curve.jet().value;
  } else {
    range = binary::value(step.op, ranges_[step.a], ranges_[step.b]);
    if (isEmpty(range)) return false;
  }
  narrowed_[slot] = 0;
  if (has_affine_[slot] != 0) {
    findAffine(slot);
    range = meet(range, rests_[slot] + between(-reaches_[slot], reaches_[slot]));
  }
  return !isEmpty(range) && narrow(slot, allowed);
}

bool Enclosures::sweepForward(const Region& region, const Frame& frame) {
  frame_ = &frame;
  structure_.polynomial.expand(region.box, frame.centre, frame.radius);
  watchdog_.poll(20 * structure_.polynomial.size());
  linear_.reshape(ranges_.size(), frame.size());
  for (std::uint32_t i = 0; i < structure_.variableCount(); ++i) {
    const bool is_free = frame.column_of[i] != Frame::kFixed;
    ranges_[i] = region.box[i];
    rests_[i] = is_free ? Interval(frame.centre[i]) : region.box[i];
    reaches_[i] = is_free ? frame.radius[i] : 0;
    if (has_affine_[i] == 0) continue;
    std::fill_n(linear_[i], linear_.width(), 0.0);
    if (is_free) linear_[i][frame.column_of[i]] = frame.radius[i];
  }
  auto restriction = region.restrictions.begin();
  for (auto slot = static_cast<std::uint32_t>(structure_.variableCount()); slot < ranges_.size(); ++slot) {
    watchdog_.poll(100 + frame.size());
    const bool is_restricted = restriction != region.restrictions.end() && restriction->quantity == slot;
    if (!encloseStep(slot, is_restricted ? (restriction++)->range : wholeLine())) return false;
  }
  return true;
}

// A zero product of a zero factor says nothing about the other one.
bool Enclosures::narrowFactor(std::uint32_t slot, const Interval& product, const Interval& other) {
  return (contains(product, 0.0) && contains(other, 0.0)) || narrow(slot, product / other);
}

// Sound because each step is solved for one operand with the others anywhere in their ranges.
bool Enclosures::narrowOperands(std::uint32_t slot) {
  const Tape& tape = structure_.tape;
  const Tape::Step& step = tape.steps[slot];
  const Interval result = ranges_[slot];
  switch (step.op) {
    case Op::Curve: return narrow(step.a, structure_.curves[step.b].preimage(result));
    case Op::Product:
      return narrowFactor(step.a, result, ranges_[step.b]) && narrowFactor(step.b, result, ranges_[step.a]);
    case Op::Quotient: return narrow(step.a, result * ranges_[step.b]) && narrowFactor(step.b, ranges_[step.a], result);
    case Op::Min:
    case Op::Max: {
      const Interval allowed =
          step.op == Op::Max ? between(-kInfinity, result.upper()) : between(result.lower(), kInfinity);
      const auto may_give_result = [&](std::uint32_t operand) { return !isEmpty(meet(ranges_[operand], result)); };
      return narrow(step.a, may_give_result(step.b) ? allowed : result) &&
             narrow(step.b, may_give_result(step.a) ? allowed : result);
    }
    case Op::Sum: break;
    default: return true;
  }
  const auto terms = tape.termsOf(step);
  later_terms_.resize(terms.size() + 1);
  later_terms_.back() = 0.0;
  for (std::size_t k = terms.size(); k-- > 0;) {
    later_terms_[k] = later_terms_[k + 1] + terms[k].coefficient * ranges_[terms[k].slot];
  }
  Interval left = result - tape.constantOf(step);
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const auto& [coefficient, operand, unit] = terms[k];
    const Interval own = coefficient * ranges_[operand];
    const Interval allowed = left - later_terms_[k + 1];
    if (!contains(allowed, own) && !narrowFactor(operand, allowed, coefficient)) return false;
    left -= own;
  }
  return true;
}

bool Enclosures::sweepBackward(double upper, Box& box) {
  const auto root = static_cast<std::uint32_t>(ranges_.size() - 1);
  if (!narrow(root, between(-kInfinity, upper - structure_.polynomial.range().lower()))) return false;
  narrowed_[root] = 1;
  for (std::uint32_t slot = root; slot >= structure_.variableCount() && slot <= root; --slot) {
    if (narrowed_[slot] == 0) continue;
    watchdog_.poll(100);
    if (!narrowOperands(slot)) return false;
  }
  std::copy_n(ranges_.begin(), box.size(), box.begin());
  return true;
}

void Enclosures::tapeGradient(Box& gradient) {
  gradient.resize(structure_.variableCount());
  adjoints_.sweep(structure_.tape, ranges_, gradient, [&](std::size_t /*slot*/, const Tape::Step& step) {
    const Jet& jet = structure_.curves[step.b].jet();
    return std::pair(jet.regularity, jet.slope);
  });
}

}  // namespace polybb
