#pragma once

#include "expr/tape.hpp"

namespace polybb {

// Encloses the logarithms of the slots' magnitudes, which stay ordinary numbers where the slots overflow or underflow.
// The tape has no Curve steps. Needs RoundUpward.
class LogRanges {
 public:
  // Narrows `ranges`, which enclose all slots at the points that matter, forward and then backward through the tape.
  // Returns false if no point is left.
  bool refine(const Tape& tape, std::span<Interval> ranges);

 private:
  [[nodiscard]] Interval forward(const Tape& tape, const Tape::Step& step, std::span<const Interval> ranges) const;
  [[nodiscard]] Interval ofSum(const Tape& tape, const Tape::Step& step, std::span<const Interval> ranges) const;
  bool backward(const Tape& tape, std::size_t slot, std::span<Interval> ranges);
  bool narrow(std::size_t slot, const Interval& logarithm, std::span<Interval> ranges);

  Box logarithms_;  // the lower end is minus infinity if the slot may be zero
};

}  // namespace polybb
