#pragma once

#include "expr/tape.hpp"
#include "numeric/elementary.hpp"

namespace polybb {

// Ranges for Propagator that are no more than a box.
struct PlainRanges {
  std::span<Interval> all;

  [[nodiscard]] const Interval& range(std::uint32_t slot) const { return all[slot]; }
  // A slot that has no point left is left empty.
  [[nodiscard]] bool narrow(std::uint32_t slot, const Interval& allowed) const {
    all[slot] = isEmpty(allowed) ? allowed : meet(all[slot], allowed);
    return !isEmpty(all[slot]);
  }
};

inline std::size_t infiniteEndsOf(std::span<const Interval> ranges) {
  return std::ranges::count(ranges, -kInfinity, &Interval::lower) +
         std::ranges::count(ranges, kInfinity, &Interval::upper);
}

// Backward propagation: solves a row or a step for each operand in turn, with the others anywhere in their ranges. So
// it loses no point at which all of them are in their ranges. A slot that is minus infinity, as the logarithm of a zero
// base is, stays too: its range and its user's have infinite lower ends, so no difference or quotient of them is
// bounded on that side.
//
// `ranges` has range(slot) and narrow(slot, allowed), as PlainRanges has. All functions return false if no point is
// left, and need RoundUpward.
class Propagator {
 public:
  // By the sum of the terms lying in `total`.
  template <class Ranges>
  bool narrowTerms(Ranges& ranges, std::span<const Tape::Term> terms, Interval total) {
    later_.resize(terms.size() + 1);
    later_.back() = Packed();
    for (std::size_t k = terms.size(); k-- > 0;)
      later_[k] = later_[k + 1] + terms[k].times(Packed(ranges.range(terms[k].slot)));
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const Tape::Term& term = terms[k];
      const Interval own = term.times(Packed(ranges.range(term.slot))).interval();
      const Interval allowed = total - later_[k + 1].interval();
      if (!contains(allowed, own) && !narrowFactor(ranges, term.slot, allowed, term.coefficient)) return false;
      total -= own;
    }
    return true;
  }

  // By the range of a step. preimage(step, values) holds the arguments of a step with one operand that give `values`.
  template <class Ranges, class Preimage>
  bool narrowOperands(Ranges& ranges, const Tape& tape, std::uint32_t slot, const Preimage& preimage) {
    const Tape::Step& step = tape.steps[slot];
    const Interval result = ranges.range(slot);
    switch (step.op) {
      case Op::Sum: return narrowTerms(ranges, tape.termsOf(step), result - tape.constantOf(step));
      case Op::Product:
        return narrowFactor(ranges, step.a, result, ranges.range(step.b)) &&
               narrowFactor(ranges, step.b, result, ranges.range(step.a));
      case Op::Quotient:
        return ranges.narrow(step.a, result * ranges.range(step.b)) &&
               narrowFactor(ranges, step.b, ranges.range(step.a), result);
      case Op::Min:
      case Op::Max: return narrowExtremum(ranges, step, result);
      case Op::Atan2: return narrowAngle(ranges, step, result);
      default: return ranges.narrow(step.a, preimage(step, result));
    }
  }

 private:
  // A zero product of a zero factor says nothing about the other one.
  template <class Ranges>
  static bool narrowFactor(Ranges& ranges, std::uint32_t slot, const Interval& product, const Interval& other) {
    return (contains(product, 0.0) && contains(other, 0.0)) || ranges.narrow(slot, product / other);
  }

  // No operand is beyond the result, and one of them is the result.
  template <class Ranges>
  static bool narrowExtremum(Ranges& ranges, const Tape::Step& step, const Interval& result) {
    const Interval allowed =
        step.op == Op::Max ? between(-kInfinity, result.upper()) : between(result.lower(), kInfinity);
    const auto may_give_result = [&](std::uint32_t operand) { return !isEmpty(meet(ranges.range(operand), result)); };
    return ranges.narrow(step.a, may_give_result(step.b) ? allowed : result) &&
           ranges.narrow(step.b, may_give_result(step.a) ? allowed : result);
  }

  // The angle has the sign of the height, and is acute just where the other operand is positive.
  template <class Ranges>
  static bool narrowAngle(Ranges& ranges, const Tape::Step& step, const Interval& angle) {
    const Interval right_angle = 0.5 * enclosure::pi();
    const Interval size = enclosure::abs(angle);
    return ranges.narrow(step.a, between(angle.lower() >= 0 ? 0 : -kInfinity, angle.upper() < 0 ? 0 : kInfinity)) &&
           ranges.narrow(step.b, between(size.upper() < right_angle.lower() ? 0 : -kInfinity,
                                         size.lower() > right_angle.upper() ? 0 : kInfinity));
  }

  std::vector<Packed> later_;  // the sums of the terms from each one on
};

}  // namespace polybb
