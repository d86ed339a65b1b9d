#include "methods/tails/tail_tape.hpp"

#include "methods/tails/open_program.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

// The slots that several steps use; the sums of those, whose size may limit each term's; and the divisors that are
// sums, which may outgrow their numerators. On any other slot, propagation sees all that there is to see.
std::vector<std::uint32_t> anchorsOf(const Tape& tape) {
  std::vector<std::uint32_t> users(tape.steps.size());
  for (const Tape::Step& step : tape.steps) tape.forEachOperand(step, [&](std::uint32_t slot) { ++users[slot]; });
  for (const Tape::Step& step : tape.steps) {
    const bool is_root = step.op == Op::Sqrt || step.op == Op::RealPower;
    if (step.op != Op::Quotient && step.op != Op::IntegerPower && !is_root) continue;
    std::uint32_t divisor = step.op == Op::Quotient ? step.b : step.a;
    while (tape.steps[divisor].op == Op::Sum && tape.termsOf(tape.steps[divisor]).size() == 1)
      divisor = tape.termsOf(tape.steps[divisor])[0].slot;
    const bool divides = step.op != Op::IntegerPower || tape.functions[step.b].power < 0;
    if (divides && tape.steps[divisor].op == Op::Sum) users[divisor] += 1;
  }
  std::vector<std::uint32_t> anchors;
  for (std::uint32_t slot = 0; slot + 1 < users.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    const auto is_shared = [&](const Tape::Term& term) { return users[term.slot] > 1; };
    if (users[slot] > 1 || (step.op == Op::Sum && std::ranges::count_if(tape.termsOf(step), is_shared) > 1))
      anchors.push_back(slot);
  }
  return anchors;
}

}  // namespace

TailTape::TailTape(Tape tape, std::vector<LinearConstraint> rows, const FeasibleSet& set, Watchdog& watchdog)
    : tape_(std::move(tape)),
      exact_rows_(std::move(rows)),
      anchors_(anchorsOf(tape_)),
      program_work_left_(tuning::kMostProgramWork),
      set_(set),
      watchdog_(watchdog),
      shaver_(tape_, watchdog) {
  for (const LinearConstraint& exact : exact_rows_) rows_.push_back({enclose(exact.terms), enclose(exact.range)});
}

void TailTape::reset(const Box& box, double cutoff) {
  ranges_ = box;
  ranges_.resize(tape_.steps.size(), wholeLine());
  ranges_.back() = between(-kInfinity, cutoff);
  work_at_reset_ = work();
}

std::size_t TailTape::infiniteEnds() const { return infiniteEndsOf(ranges_); }

void TailTape::charge(std::uint64_t steps) {
  work_ += steps;
  watchdog_.poll(100 * steps);
}

bool TailTape::propagate() {
  const PlainRanges ranges{ranges_};
  const auto preimage = [&](const Tape::Step& step, const Interval& values) {
    return tape_.functions[step.b].preimage(ranges_[step.a], values);
  };
  for (std::size_t before = 0; before != infiniteEnds();) {
    before = infiniteEnds();
    for (const Row& row : rows_) {
      charge(row.terms.size());
      if (!propagator_.narrowTerms(ranges, row.terms, row.range)) return false;
    }
    if (!set_.roundInward(ranges_) || !encloseForward(tape_, ranges_)) return false;
    charge(2 * ranges_.size());
    for (auto slot = static_cast<std::uint32_t>(ranges_.size()); slot-- > tape_.variable_count;) {
      if (!propagator_.narrowOperands(ranges, tape_, slot, preimage)) return false;
    }
  }
  return set_.roundInward(ranges_) && encloseForward(tape_, ranges_);
}

bool TailTape::shave() {
  const std::uint64_t work_before = work();
  for (const std::uint32_t anchor : anchors_) {
    const bool is_variable = anchor < tape_.variable_count;
    if (isBounded(ranges_[anchor])) continue;
    if (is_variable ? work() - work_at_reset_ > tuning::kMostShavingWork
                    : work() - work_before > tuning::kMostInnerShavingWork) {
      break;
    }
    if (!(is_variable ? shaver_.shaveVariable(tape_, ranges_, anchor) : shaver_.shave(tape_, ranges_, anchor)))
      return false;
  }
  return true;
}

// Propagation has done all that a row with one unbounded variable can do. Leaving out a row only relaxes.
bool TailTape::optimizeSides() {
  const auto is_open = [&](const LinearConstraint::Term& term) { return !isBounded(ranges_[term.variable]); };
  const auto ties_open = [&](const LinearConstraint& row) { return std::ranges::count_if(row.terms, is_open) > 1; };
  if (std::ranges::count_if(exact_rows_, ties_open) < 2) return true;
  const std::size_t count = tape_.variable_count;
  // They have a budget of their own, and must not use up that of the divisions.
  return boundByPrograms(exact_rows_, std::span(ranges_).first(count), count, program_work_left_, watchdog_);
}

}  // namespace polybb
