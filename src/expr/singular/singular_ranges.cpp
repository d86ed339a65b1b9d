#include "expr/singular/singular_ranges.hpp"

#include "numeric/elementary.hpp"

namespace polybb {
namespace {

// Each costs a few passes over the tape. Any choice of them is sound.
constexpr std::size_t kMostAnchors = 12;
// An operand this small is near its pole, although it does not reach it.
constexpr double kNearPole = 1.0 / 64;

bool isNearZero(const Interval& range) { return contains(range, 0.0) || magnitude(range) < kNearPole; }

}  // namespace

std::vector<std::uint32_t> slotsThatVanishAtPoles(const Tape& tape, std::span<const Interval> ranges) {
  std::vector<std::uint32_t> found;
  std::vector<bool> leads_to_pole;  // stays empty far from all poles
  for (auto slot = static_cast<std::uint32_t>(ranges.size()); slot-- > 0;) {
    const Tape::Step& step = tape.steps[slot];
    forEachDivisor(tape, step, [&](std::uint32_t operand) {
      if (!isNearZero(ranges[operand])) return;
      leads_to_pole.resize(ranges.size());
      leads_to_pole[operand] = true;
    });
    if (leads_to_pole.empty() || !leads_to_pole[slot]) continue;
    tape.forEachOperand(step, [&](std::uint32_t operand) { leads_to_pole[operand] = true; });
    if (isNearZero(ranges[slot]) && !isPoint(ranges[slot])) found.push_back(slot);
  }
  std::ranges::reverse(found);
  return found;
}

// The large anchors are the slots that are unbounded although their operands are not.
void SingularRanges::chooseAnchors(const Tape& tape, std::span<const Interval> ranges) {
  anchors_ = slotsThatVanishAtPoles(tape, ranges);
  for (std::uint32_t slot = 0; slot + 1 < ranges.size(); ++slot) {
    bool is_first = !isBounded(ranges[slot]);
    tape.forEachOperand(tape.steps[slot], [&](std::uint32_t operand) { is_first &= isBounded(ranges[operand]); });
    if (is_first) anchors_.push_back(slot);
  }
  anchors_.resize(std::min(anchors_.size(), kMostAnchors));
}

bool SingularRanges::refine(const Tape& tape, std::span<Interval> ranges) {
  chooseAnchors(tape, ranges);
  bool overflows = false;
  for (std::size_t slot = 0; slot < ranges.size(); ++slot) {
    const Op op = tape.steps[slot].op;
    const bool is_exponential = op == Op::Exp || op == Op::Sinh || op == Op::Cosh;
    overflows = overflows || (is_exponential && magnitude(ranges[tape.steps[slot].a]) > 700);
  }
  was_singular_ = overflows || !anchors_.empty();
  return std::ranges::all_of(anchors_,
                             [&](std::uint32_t anchor) { return dominant_terms_.refine(tape, ranges, anchor); }) &&
         (!overflows || log_ranges_.refine(tape, ranges));
}

}  // namespace polybb
