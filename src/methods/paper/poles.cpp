#include "methods/paper/poles.hpp"

#include <array>
#include <optional>

#include "expr/binary.hpp"

namespace polybb {
namespace {

// Each doubles the work. Division soon leaves a subset with fewer, unless they all meet in it.
constexpr int kMostPolesAtOnce = 4;
// Below pi, the distance between two poles of the tangent.
constexpr double kWidthForOnePole = 3;

Interval joinEither(const Interval& x, const Interval& y) { return isEmpty(x) ? y : isEmpty(y) ? x : join(x, y); }

// Sound because it only distinguishes cases: at each point, a slot has its value in one of the two parts tried for it.
class PoleCases {
 public:
  PoleCases(const Tape& tape, std::span<const Interval> box) : tape_(tape), slots_(tape.steps.size()) {
    std::copy_n(box.begin(), tape.variable_count, slots_.begin());
  }

  Interval rangeFrom(std::size_t first, int poles_left) {
    for (std::size_t slot = first; slot < slots_.size(); ++slot) {
      const Tape::Step& step = tape_.steps[slot];
      if (const auto divisor = poles_left > 0 ? divisorAroundZero(step) : std::nullopt) {
        const Interval x = slots_[*divisor];
        return overCases(*divisor, {between(x.lower(), 0), between(0, x.upper())}, slot, poles_left);
      }
      slots_[slot] = valueOf(step);
      if (isEmpty(slots_[slot])) return Interval::empty();
      if (const auto branches = poles_left > 0 ? branchesOfTangent(step, slots_[slot]) : std::nullopt) {
        return overCases(slot, *branches, slot + 1, poles_left);
      }
    }
    return slots_.back();
  }

 private:
  using Cases = std::array<Interval, 2>;

  Interval overCases(std::size_t slot, const Cases& cases, std::size_t next, int poles_left) {
    const Interval whole = slots_[slot];
    Interval range = Interval::empty();
    for (const Interval& part : cases) {
      slots_[slot] = part;
      range = joinEither(range, rangeFrom(next, poles_left - 1));
    }
    slots_[slot] = whole;
    return range;
  }

  [[nodiscard]] Interval valueOf(const Tape::Step& step) const {
    if (step.op == Op::Sum) return tape_.sumOf(step, slots_);
    return isBinary(step.op) ? binary::value(step.op, slots_[step.a], slots_[step.b])
                             : tape_.functions[step.b].value(slots_[step.a]);
  }

  [[nodiscard]] std::optional<std::uint32_t> divisorAroundZero(const Tape::Step& step) const {
    const bool is_reciprocal = step.op == Op::IntegerPower && tape_.functions[step.b].power < 0;
    if (!is_reciprocal && step.op != Op::Quotient) return std::nullopt;
    const std::uint32_t divisor = is_reciprocal ? step.a : step.b;
    if (slots_[divisor].lower() < 0 && slots_[divisor].upper() > 0) return divisor;
    return std::nullopt;
  }

  // The tangent rises from the left end up to the pole, if there is one, and from there up to the right end.
  [[nodiscard]] std::optional<Cases> branchesOfTangent(const Tape::Step& step, const Interval& value) const {
    if (step.op != Op::Tan || isBounded(value)) return std::nullopt;
    const Interval& x = slots_[step.a];
    if (!(widthOf(x) < kWidthForOnePole)) return std::nullopt;
    const Interval left = enclosure::tan(x.lower());
    const Interval right = enclosure::tan(x.upper());
    if (isEmpty(left) || isEmpty(right)) return std::nullopt;
    return Cases{between(left.lower(), kInfinity), between(-kInfinity, right.upper())};
  }

  const Tape& tape_;
  std::vector<Interval> slots_;
};

}  // namespace

Interval rangeAcrossPoles(const Tape& tape, std::span<const Interval> box) {
  return PoleCases(tape, box).rangeFrom(tape.variable_count, kMostPolesAtOnce);
}

}  // namespace polybb
