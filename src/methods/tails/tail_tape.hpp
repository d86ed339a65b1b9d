#pragma once

#include "geometry/domain.hpp"
#include "geometry/feasible_set.hpp"
#include "methods/tails/shaver.hpp"

namespace polybb {

// The ranges of a tape's slots on a box that may be unbounded, at the points that satisfy some rows and at which the
// tape is defined and at most a cutoff. The functions that narrow them lose no such point, and return false if none is
// left. Needs RoundUpward.
class TailTape {
 public:
  // The rows have integer coefficients. The first variables are those of the set, which must outlive it, as the
  // watchdog must.
  TailTape(Tape tape, std::vector<LinearConstraint> rows, const FeasibleSet& set, Watchdog& watchdog);

  void reset(const Box& box, double cutoff);
  // By the rows, and forward and backward through the tape, for as long as that makes some end finite.
  bool propagate();
  // By the dominant terms far out on each half-line.
  bool shave();
  // By exact linear programs.
  bool optimizeSides();

  [[nodiscard]] std::span<const Interval> variables() const { return std::span(ranges_).first(tape_.variable_count); }
  [[nodiscard]] const Box& ranges() const { return ranges_; }
  [[nodiscard]] double lowerBound() const { return ranges_.back().lower(); }
  [[nodiscard]] std::size_t infiniteEnds() const;
  // In steps of the tape.
  [[nodiscard]] std::uint64_t work() const { return work_ + shaver_.work(); }

 private:
  struct Row {
    std::vector<Tape::Term> terms;
    Interval range;
  };

  void charge(std::uint64_t steps);

  Tape tape_;
  std::vector<LinearConstraint> exact_rows_;
  std::vector<Row> rows_;
  std::vector<std::uint32_t> anchors_;
  std::uint64_t program_work_left_;
  const FeasibleSet& set_;
  Watchdog& watchdog_;
  Shaver shaver_;
  Box ranges_;
  Propagator propagator_;
  std::uint64_t work_ = 0;
  std::uint64_t work_at_reset_ = 0;
};

}  // namespace polybb
