#pragma once

#include "expr/singular/dominant_terms.hpp"
#include "expr/singular/log_ranges.hpp"

namespace polybb {

// The operands at whose zeros a step may be unbounded, or have no limit.
template <class Visitor>
void forEachDivisor(const Tape& tape, const Tape::Step& step, Visitor visit) {
  if (step.op == Op::Quotient || step.op == Op::Atan2) visit(step.b);
  if (step.op == Op::Atan2) visit(step.a);
  if (isUnary(step.op) && !jumps(step.op) && tape.functions[step.b].regularityOn(Interval(0.0)) == Regularity::Pole)
    visit(step.a);
}

// The slots that are near zero, and that a divisor near zero is made from or is itself. In ascending order.
std::vector<std::uint32_t> slotsThatVanishAtPoles(const Tape& tape, std::span<const Interval> ranges);

// Narrows the enclosures of a tape where plain intervals lose everything: near poles, at 0 / 0, and in overflow.
// The tape has no Curve steps. Needs RoundUpward.
class SingularRanges {
 public:
  // `ranges` enclose all slots at the points that matter. Returns false if none is left.
  bool refine(const Tape& tape, std::span<Interval> ranges);
  // Whether the last call found anything to look into.
  [[nodiscard]] bool wasSingular() const { return was_singular_; }

 private:
  void chooseAnchors(const Tape& tape, std::span<const Interval> ranges);

  DominantTerms dominant_terms_;
  LogRanges log_ranges_;
  std::vector<std::uint32_t> anchors_;
  bool was_singular_ = false;
};

}  // namespace polybb
