#pragma once

#include "expr/singular/dominant_terms.hpp"
#include "proof/propagation.hpp"
#include "support/watchdog.hpp"

// All of this takes valid enclosures of all slots of a tape, narrows them, and returns false if no point is left.
// Needs RoundUpward.
namespace polybb {

// Each slot by its operands.
bool encloseForward(const Tape& tape, Box& ranges);

// Looks at the far ends of one unbounded slot, the anchor, through the dominant terms, and at the rest of it apart.
class Shaver {
 public:
  // The watchdog must outlive it.
  Shaver(const Tape& tape, Watchdog& watchdog);

  bool shave(const Tape& tape, Box& ranges, std::uint32_t anchor);
  // The same for a variable of the constructor's tape, in a time that depends little on the steps without it.
  bool shaveVariable(const Tape& tape, Box& ranges, std::uint32_t variable);

  // In steps of a tape.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  // Returns the number of infinite ends on that part, whose ranges go to `part_`; nothing if it has no point.
  std::optional<std::size_t> examinePart(const Tape& tape, const Box& ranges, std::uint32_t anchor,
                                         const Interval& part);
  double cutOf(const Tape& tape, const Box& ranges, std::uint32_t anchor, double sign);

  Watchdog& watchdog_;
  std::vector<std::vector<std::uint32_t>> users_;  // of each slot, but for very long sums
  DominantTerms dominant_terms_;
  Box part_;
  std::uint64_t work_ = 0;
};

}  // namespace polybb
