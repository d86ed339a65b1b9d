#include "methods/tails/tail_tape.hpp"

#include "geometry/exact_simplex.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

Range exactRangeOf(const Interval& side) {
  Range range;
  if (std::isfinite(side.lower())) range.lower = side.lower();
  if (std::isfinite(side.upper())) range.upper = side.upper();
  return range;
}

// The slots that several steps use, and the sums of those, whose size may limit each term's. On any other slot,
// propagation sees all that there is to see.
std::vector<std::uint32_t> anchorsOf(const Tape& tape) {
  std::vector<std::uint32_t> users(tape.steps.size());
  for (const Tape::Step& step : tape.steps) tape.forEachOperand(step, [&](std::uint32_t slot) { ++users[slot]; });
  std::vector<std::uint32_t> anchors;
  for (std::uint32_t slot = 0; slot + 1 < users.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    const auto is_shared = [&](const Tape::Term& term) { return users[term.slot] > 1; };
    if (users[slot] > 1 || (step.op == Op::Sum && std::ranges::count_if(tape.termsOf(step), is_shared) > 1))
      anchors.push_back(slot);
  }
  return anchors;
}

// In steps of a tape. The entries of the tableau are minors of the rows, and the pivots grow with their number.
std::uint64_t costOfProgram(std::span<const LinearConstraint> rows, std::size_t variables) {
  std::size_t bits = 0;
  const auto bits_of = [](const LinearConstraint::Term& term) { return bitSize(term.coefficient); };
  for (const LinearConstraint& row : rows) bits += bits_of(*std::ranges::max_element(row.terms, {}, bits_of));
  const std::size_t rank = std::min(rows.size(), variables);
  const std::size_t words = 1 + bits * rank / (1 + 64 * rows.size());
  const std::size_t pivots = 1 + rank / tuning::kRowsPerPivot + rows.size() / (1 + variables);
  return rows.size() * variables * words * pivots;
}

}  // namespace

TailTape::TailTape(Tape tape, std::vector<LinearConstraint> rows, const FeasibleSet& set, Watchdog& watchdog)
    : tape_(std::move(tape)),
      exact_rows_(std::move(rows)),
      anchors_(anchorsOf(tape_)),
      cost_of_program_(costOfProgram(exact_rows_, tape_.variable_count)),
      set_(set),
      watchdog_(watchdog),
      shaver_(watchdog) {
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
  const std::size_t count = tape_.variable_count;
  const auto is_open = [&](const LinearConstraint::Term& term) { return !isBounded(ranges_[term.variable]); };
  const auto ties_open = [&](const LinearConstraint& row) { return std::ranges::count_if(row.terms, is_open) > 1; };
  const std::uint64_t cost = cost_of_program_ * infiniteEndsOf(variables());
  if (cost > tuning::kMostProgramWork || std::ranges::count_if(exact_rows_, ties_open) < 2) return true;
  charge(cost);

  std::vector<Range> bounds;
  std::ranges::transform(variables(), std::back_inserter(bounds), exactRangeOf);
  ExactSimplex simplex(bounds, exact_rows_, ExactPoint(count), false, watchdog_);
  if (!simplex.makeFeasible()) return false;
  for (std::size_t i = 0; i < count; ++i) {
    for (const int sign : {-1, 1}) {
      if (sign > 0 ? bounds[i].upper : bounds[i].lower) continue;
      std::vector<int> weights(count);
      weights[i] = sign;
      const std::optional<Rational> most = simplex.maximize(weights);
      if (!most) continue;
      const Interval allowed = between(-kInfinity, enclose(*most).upper());
      if (!PlainRanges{ranges_}.narrow(i, sign > 0 ? allowed : -allowed)) return false;
    }
  }
  return true;
}

}  // namespace polybb
