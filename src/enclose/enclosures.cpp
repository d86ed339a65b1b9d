#include "enclose/enclosures.hpp"

#include <bit>

#include "expr/binary.hpp"
#include "numeric/underflow.hpp"

namespace polybb {
namespace {

// The slot of which this one is the negative, if any.
std::optional<std::uint32_t> oppositeOf(const Tape& tape, std::uint32_t slot) {
  const Tape::Step& step = tape.steps[slot];
  if (step.op != Op::Sum || tape.termsOf(step).size() != 1 || magnitude(tape.constantOf(step)) != 0)
    return std::nullopt;
  return tape.termsOf(step)[0].unit < 0 ? std::optional(tape.termsOf(step)[0].slot) : std::nullopt;
}

}  // namespace

Enclosures::Enclosures(const Decomposition& objective, Watchdog& watchdog)
    : objective_(objective),
      watchdog_(watchdog),
      polynomial_(objective.polynomial),
      ranges_(objective.slotCount()),
      rests_(ranges_.size()),
      reaches_(ranges_.size()),
      narrowed_(ranges_.size()) {
  const std::size_t cache_size = std::clamp<std::size_t>(
      std::bit_floor(tuning::kCachedPieces / (objective.curves.size() + 1)), 1, tuning::kCachedPiecesOfOne);
  curves_.reserve(objective.curves.size());
  for (const Curve& curve : objective.curves) curves_.emplace_back(curve, cache_size, watchdog);
}

Enclosures::Tangent Enclosures::tangent(Op op, double first, double second) {
  if (op == Op::Product) return {tangentOfProduct(first, second), Interval(1.0)};
  // a = z b, so z = (a - first * b + first * second - (z - first) (b - second)) / second.
  const Interval inverse = 1.0 / Interval(second);
  return {{inverse, -first * inverse, Interval(first)}, -inverse};
}

// max(a, b) = b + max(a - b, 0), and min(a, b) = a - max(a - b, 0). For any share in [0, 1],
// max(t, 0) - share * t is convex and not negative.
Plane Enclosures::planeOfExtremum(const Tape::Step& step) const {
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

Plane Enclosures::plane(std::uint32_t slot) const {
  const Tape::Step& step = objective_.tape.steps[slot];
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
  if (operand < objective_.variableCount()) {
    linear_[slot][frame_.column_of[operand]] += factor.upper() * reaches_[operand];
  } else {
    dense::addMultiple(linear_[slot], factor.upper(), linear_[operand], linear_.width());
  }
  rounding_mass_ += magnitude(factor) * reaches_[operand];
  coefficient_error_ += widthOf(factor) * reaches_[operand];
}

// The linear part is summed in plain doubles. With t terms, that is off by less than (t + 2) ulp of the sum of
// their magnitudes.
void Enclosures::findAffine(std::uint32_t slot) {
  const Tape& tape = objective_.tape;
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
  } else if (const CurveFit& curve = curves_[step.b]; curve.hasEstimators()) {
    const LinearEnclosure line = curve.linearEnclosure();
    rest = line.offset - Interval(line.slope) * line.centre;
    addOperand(slot, Interval(line.slope), step.a);
  } else {
    rest = wholeLine();
  }
  const double error = coefficient_error_ + (terms + 2) * kUlp * rounding_mass_ + (rounding_mass_ > 0 ? kUnderflow : 0);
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
  if (leaves_zero || !(widthOf(range) > tuning::kNarrowedSlot * widthOf(before))) narrowed_[slot] = 1;
  return !isEmpty(range);
}

bool Enclosures::cut(std::uint32_t slot, const Interval& allowed, bool counts_touching) {
  if (isEmpty(allowed)) return false;
  const Interval& range = ranges_[slot];
  const auto is_cut = [&](double inner, double outer) { return counts_touching ? inner >= outer : inner > outer; };
  const Interval ends = between(is_cut(allowed.lower(), range.lower()) ? allowed.lower() : -kInfinity,
                                is_cut(range.upper(), allowed.upper()) ? allowed.upper() : kInfinity);
  if (ends.lower() == -kInfinity && ends.upper() == kInfinity) return true;
  cuts_.push_back({slot, ends});
  return narrow(slot, allowed);
}

// The argument may be the negative of one that another jump has.
bool Enclosures::cutArgumentOfJump(const Tape::Step& step, const Interval& values) {
  if (!cut(step.a, objective_.curves[step.b].elementary()->preimage(wholeLine(), values), true)) return false;
  const std::optional<std::uint32_t> opposite = oppositeOf(objective_.tape, step.a);
  return !opposite || narrow(*opposite, -ranges_[step.a]);
}

// Inverse images are closed, so two jumps may have left only a point at which one of them has another value.
bool Enclosures::jumpsAgree() const {
  return std::ranges::all_of(objective_.jump_slots, [&](std::uint32_t slot) {
    const Tape::Step& step = objective_.tape.steps[slot];
    const std::optional<std::uint32_t> opposite = oppositeOf(objective_.tape, step.a);
    const Interval argument = opposite ? meet(ranges_[step.a], -ranges_[*opposite]) : ranges_[step.a];
    return !isEmpty(argument) && !isEmpty(meet(ranges_[slot], objective_.curves[step.b].elementary()->value(argument)));
  });
}

bool Enclosures::encloseStep(std::uint32_t slot, Interval allowed) {
  const Tape::Step& step = objective_.tape.steps[slot];
  Interval& range = ranges_[slot];
  if (step.op == Op::Sum) {
    range = objective_.tape.sumOf(step, ranges_);
  } else if (step.op == Op::Curve) {
    CurveFit& curve = curves_[step.b];
    if (objective_.curves[step.b].jumps()) {
      allowed = between(std::ceil(allowed.lower()), std::floor(allowed.upper()));
      const Interval values = meet(allowed, objective_.curves[step.b].elementary()->value(ranges_[step.a]));
      if (isEmpty(values) || !cutArgumentOfJump(step, values)) return false;
    }
    if (!curve.assign(ranges_[step.a]) || !cut(step.a, curve.argument(), false)) return false;
    // A restriction may have left the argument of a root just touching its edge, which the points must still know.
    const Curve& function = objective_.curves[step.b];
    const bool is_root_of_sum = (function.is(Op::Sqrt) || function.is(Op::RealPower)) &&
                                objective_.unscaled[step.a] >= objective_.variableCount();
    if (is_root_of_sum && ranges_[step.a].lower() == 0 && (cuts_.empty() || cuts_.back().slot != step.a))
      cuts_.push_back({step.a, between(0, kInfinity)});
    range = curve.jet().value;
  } else {
    range = binary::value(step.op, ranges_[step.a], ranges_[step.b]);
    if (isEmpty(range)) return false;
  }
  narrowed_[slot] = 0;
  // At a jump or a pole, what is known of the value may be far better than any plane.
  const bool is_singular =
      step.op == Op::Curve ? curves_[step.b].jet().regularity == Regularity::Pole : !isBounded(range);
  if (is_singular && !narrow(slot, allowed)) return false;
  if (objective_.feeds_nonlinear[slot] != 0) {
    findAffine(slot);
    range = meet(range, rests_[slot] + between(-reaches_[slot], reaches_[slot]));
    if (step.op == Op::Sum) range = row_ranges_.narrow(range, linear_[slot], rests_[slot]);
  }
  return !isEmpty(range) && narrow(slot, allowed);
}

bool Enclosures::assign(const Region& region, bool with_columns, const Box& known, const RowActivity* rows) {
  POLYBB_CHECK(region.box.size() == objective_.variableCount());
  frame_.fit(region.box, with_columns);
  row_ranges_.assign(rows, frame_);
  polynomial_.assign(region.box, frame_);
  watchdog_.poll(20 * objective_.polynomial.nodes().size());
  linear_.reshape(ranges_.size(), frame_.size());
  for (std::uint32_t i = 0; i < objective_.variableCount(); ++i) {
    const bool is_free = frame_.column_of[i] != Frame::kFixed;
    ranges_[i] = region.box[i];
    rests_[i] = is_free ? Interval(frame_.centre[i]) : region.box[i];
    reaches_[i] = is_free ? frame_.radius[i] : 0;
    if (objective_.feeds_nonlinear[i] == 0) continue;
    std::fill_n(linear_[i], linear_.width(), 0.0);
    if (is_free) linear_[i][frame_.column_of[i]] = frame_.radius[i];
  }
  cuts_.clear();
  auto restriction = region.restrictions.begin();
  for (auto slot = static_cast<std::uint32_t>(objective_.variableCount()); slot < ranges_.size(); ++slot) {
    watchdog_.poll(100 + frame_.size());
    const bool is_restricted = restriction != region.restrictions.end() && restriction->quantity == slot;
    const Interval allowed = is_restricted ? meet(known[slot], (restriction++)->range) : known[slot];
    if (isEmpty(allowed) || !encloseStep(slot, allowed)) return false;
  }
  return jumpsAgree();
}

bool Enclosures::hasPole() const {
  for (std::size_t slot = objective_.variableCount(); slot < ranges_.size(); ++slot) {
    const Tape::Step& step = objective_.tape.steps[slot];
    if (step.op == Op::Curve) {
      const CurveFit& curve = curves_[step.b];
      const bool is_singular = curve.jet().regularity == Regularity::Pole || !curve.hasEstimators();
      if (is_singular && !objective_.curves[step.b].jumps()) return true;
    } else if (isBinary(step.op) && binary::hasPole(step.op, ranges_[step.a], ranges_[step.b])) {
      return true;
    }
  }
  return false;
}

bool Enclosures::refitCurves() {
  return std::ranges::all_of(objective_.tape.steps, [&](const Tape::Step& step) {
    if (step.op != Op::Curve) return true;
    CurveFit& curve = curves_[step.b];
    return widthOf(ranges_[step.a]) > tuning::kRefitBelow * widthOf(curve.argument()) || curve.assign(ranges_[step.a]);
  });
}

void Enclosures::gradient(Box& gradient, Adjoints& adjoints) const {
  gradient.resize(objective_.variableCount());
  adjoints.sweep(objective_.tape, ranges_, gradient, [&](std::size_t /*slot*/, const Tape::Step& step) {
    const Jet& jet = curves_[step.b].jet();
    return std::pair(jet.regularity, jet.slope);
  });
  for (std::size_t i = 0; i < gradient.size(); ++i) gradient[i] += polynomial_.slope(i);
}

}  // namespace polybb
