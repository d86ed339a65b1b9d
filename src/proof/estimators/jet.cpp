#include "proof/estimators/jet.hpp"

#include "expr/binary.hpp"
#include "proof/estimators/partial_jet.hpp"

namespace polybb {
namespace {

Jet jetOfBinary(Op op, const Jet& a, const Jet& b) {
  Jet y{binary::value(op, a.value, b.value), wholeLine(), wholeLine(), std::max(a.regularity, b.regularity)};
  if (isEmpty(y.value) || binary::hasPole(op, a.value, b.value)) {
    y.regularity = Regularity::Pole;
  } else if (op == Op::Product) {
    y.slope = a.slope * b.value + a.value * b.slope;
    y.curvature = a.curvature * b.value + 2.0 * a.slope * b.slope + a.value * b.curvature;
  } else if (op == Op::Quotient) {
    y.slope = (a.slope - y.value * b.slope) / b.value;
    y.curvature = (a.curvature - 2.0 * y.slope * b.slope - y.value * b.curvature) / b.value;
  } else {
    const auto [by_a, by_b] = binary::slopes(op, a.value, b.value, y.value);
    y.slope = by_a * a.slope + by_b * b.slope;
    if (op == Op::Atan2)
      y.curvature = by_a * a.curvature + by_b * b.curvature - 2.0 * y.slope * (by_a * b.slope - by_b * a.slope);
  }
  return y;
}

Jet jetOfUnary(const Unary& function, const Jet& a) {
  const Interval y = function.value(a.value);
  if (isEmpty(y)) return {y, y, y, Regularity::Pole};
  const Interval slope = function.slope(a.value, y);
  const Interval curvature = function.curvature(a.value, y);
  // A product would take an empty interval for zero.
  if (isEmpty(slope) || isEmpty(curvature)) return {y, wholeLine(), wholeLine(), Regularity::Pole};
  return {y, slope * a.slope, curvature * enclosure::square(a.slope) + slope * a.curvature,
          std::max(a.regularity, function.regularityOn(a.value))};
}

}  // namespace

Jet jetAlong(const Tape& tape, std::span<const Interval> box, std::size_t variable, std::vector<Jet>& slots) {
  slots.resize(tape.steps.size());
  for (std::size_t i = 0; i < box.size(); ++i) slots[i] = {box[i], Interval(i == variable ? 1.0 : 0.0), Interval(0.0)};
  for (std::size_t slot = box.size(); slot < slots.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    Jet& y = slots[slot];
    if (step.op == Op::Sum) {
      y = {tape.constantOf(step), Interval(0.0), Interval(0.0)};
      for (const auto& [coefficient, operand, unit] : tape.termsOf(step)) {
        const Jet& a = slots[operand];
        y = {y.value + coefficient * a.value, y.slope + coefficient * a.slope, y.curvature + coefficient * a.curvature,
             std::max(y.regularity, a.regularity)};
      }
    } else {
      y = isBinary(step.op) ? jetOfBinary(step.op, slots[step.a], slots[step.b])
                            : jetOfUnary(tape.functions[step.b], slots[step.a]);
      if (isEmpty(y.value)) return y;
    }
  }
  return slots.back();
}

Jet jetOn(const Tape& tape, const Interval& u, std::vector<Jet>& slots) { return jetAlong(tape, {&u, 1}, 0, slots); }

Interval valueOn(const Tape& tape, const Interval& u, Box& slots) {
  slots.resize(tape.steps.size());
  slots[0] = u;
  return tape.fill(slots);
}

Jet jetAt(const Curve& curve, double u, std::vector<Jet>& slots) {
  if (!curve.elementary()) return jetOn(curve.tape(), Interval(u), slots);
  const Unary& function = *curve.elementary();
  Interval x(u);
  Interval y = function.value(x);
  if (isEmpty(y) && u == 0 && curve.takesNoNegatives()) {
    x = between(0, 0x1p-600);  // the enclosures on any such interval hold the limits
    y = function.value(x);
  }
  if (isEmpty(y)) return {wholeLine(), wholeLine(), wholeLine()};
  return {y, function.slope(x, y), function.curvature(x, y)};
}

}  // namespace polybb
