#include "expr/singular/log_ranges.hpp"

#include "numeric/elementary.hpp"

namespace polybb {
namespace {

Interval logOfMagnitude(const Interval& x) {
  if (magnitude(x) == 0) return between(-kInfinity, -kLargest);
  const Interval logarithm = enclosure::log(meet(enclosure::abs(x), between(0, kLargest)));
  return isBounded(x) ? logarithm : between(logarithm.lower(), kInfinity);
}

// The numbers with the signs that `range` has, and with magnitudes in `sizes`.
Interval withSignsOf(const Interval& range, const Interval& sizes) {
  if (range.lower() >= 0) return sizes;
  return range.upper() <= 0 ? -sizes : between(-sizes.upper(), sizes.upper());
}

}  // namespace

bool LogRanges::narrow(std::size_t slot, const Interval& logarithm, std::span<Interval> ranges) {
  Interval& known = logarithms_[slot];
  known = meet(known, logarithm);
  if (isEmpty(known)) return false;
  ranges[slot] = meet(ranges[slot], withSignsOf(ranges[slot], enclosure::exp(known)));
  return !isEmpty(ranges[slot]);
}

// Any common factor may be taken out of the terms. One keeps the upper end finite, and another the lower one.
Interval LogRanges::ofSum(const Tape& tape, const Tape::Step& step, std::span<const Interval> ranges) const {
  Interval largest = logOfMagnitude(tape.constantOf(step));
  for (const Tape::Term& term : tape.termsOf(step)) {
    if (magnitude(term.coefficient) > 0) largest = enclosure::max(largest, logarithms_[term.slot]);
  }
  Interval found = wholeLine();
  for (const double shift : {largest.lower(), largest.upper()}) {
    if (!(std::abs(shift) < kLargest)) continue;
    const auto reduced = [&](const Interval& range, const Interval& logarithm) {
      return withSignsOf(range, enclosure::exp(logarithm - shift));
    };
    Interval total = reduced(tape.constantOf(step), logOfMagnitude(tape.constantOf(step)));
    for (const Tape::Term& term : tape.termsOf(step))
      total += term.coefficient * reduced(ranges[term.slot], logarithms_[term.slot]);
    found = meet(found, logOfMagnitude(total) + shift);
  }
  return found;
}

Interval LogRanges::forward(const Tape& tape, const Tape::Step& step, std::span<const Interval> ranges) const {
  switch (step.op) {
    case Op::Sum: return ofSum(tape, step, ranges);
    case Op::Product: return logarithms_[step.a] + logarithms_[step.b];
    case Op::Quotient: return logarithms_[step.a] - logarithms_[step.b];
    case Op::Exp: return ranges[step.a];
    case Op::Abs: return logarithms_[step.a];
    case Op::Sqrt: return 0.5 * logarithms_[step.a];
    case Op::RealPower: return tape.functions[step.b].exponent * logarithms_[step.a];
    case Op::IntegerPower: return static_cast<double>(tape.functions[step.b].power) * logarithms_[step.a];
    case Op::Sinh:
    case Op::Cosh: {
      const Interval size = enclosure::abs(ranges[step.a]);
      return size + logOfMagnitude(0.5 + (step.op == Op::Cosh ? 0.5 : -0.5) * enclosure::exp(-2.0 * size));
    }
    default: return wholeLine();
  }
}

// A factor that may be zero has an infinite end, and so leaves the other factor free.
bool LogRanges::backward(const Tape& tape, std::size_t slot, std::span<Interval> ranges) {
  const Tape::Step& step = tape.steps[slot];
  const Interval result = logarithms_[slot];
  if (step.op == Op::Product) {
    return narrow(step.a, result - logarithms_[step.b], ranges) && narrow(step.b, result - logarithms_[step.a], ranges);
  }
  return step.op != Op::Quotient ||
         (narrow(step.a, result + logarithms_[step.b], ranges) && narrow(step.b, logarithms_[step.a] - result, ranges));
}

// A slot that is minus infinity, as the logarithm of a zero base is, keeps an infinite end in both enclosures.
bool LogRanges::refine(const Tape& tape, std::span<Interval> ranges) {
  logarithms_.resize(ranges.size());
  for (std::size_t slot = 0; slot < ranges.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    if (slot >= tape.variable_count) {
      Interval value = tape.valueOf(step, ranges);
      if (!isEmpty(value) && (step.op == Op::Log || step.op == Op::LogOfBase)) value = meet(value, logarithms_[step.a]);
      if (isEmpty(value) || isEmpty(ranges[slot] = meet(ranges[slot], value))) return false;
    }
    logarithms_[slot] = logOfMagnitude(ranges[slot]);
    if (slot >= tape.variable_count && !narrow(slot, forward(tape, step, ranges), ranges)) return false;
  }
  for (std::size_t slot = ranges.size(); slot-- > tape.variable_count;) {
    if (!backward(tape, slot, ranges)) return false;
  }
  return true;
}

}  // namespace polybb
