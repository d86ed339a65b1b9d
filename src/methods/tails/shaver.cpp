#include "methods/tails/shaver.hpp"

#include <map>
#include "expr/binary.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

// The steps that `users` reach from one variable, as a tape of their own. Any other operand is a constant that lies
// somewhere in its range, which is true at each point.
class VariableCone {
 public:
  VariableCone(const Tape& whole, const Box& whole_ranges, std::uint32_t variable,
               std::span<const std::vector<std::uint32_t>> users)
      : ranges{whole_ranges[variable]}, whole_(whole), whole_ranges_(whole_ranges) {
    tape.variable_count = 1;
    copies_[variable] = tape.append({Op::Variable, 0});
    for (auto& [slot, copy] : copies_) {  // users come later, so the loop meets them
      for (const std::uint32_t user : users[slot]) copies_[user];
      if (slot == variable) continue;
      copy = copyOf(whole.steps[slot]);
      ranges.push_back(whole_ranges[slot]);
    }
  }

  void copyRangesTo(Box& whole_ranges) const {
    for (const auto& [slot, copy] : copies_) whole_ranges[slot] = ranges[copy];
  }

  Tape tape;
  Box ranges;

 private:
  std::uint32_t operandOf(std::uint32_t slot) {
    if (copies_.contains(slot)) return copies_[slot];
    ranges.push_back(whole_ranges_[slot]);
    return tape.appendSum(whole_ranges_[slot], {});
  }

  std::uint32_t copyOf(const Tape::Step& step) {
    if (isBinary(step.op)) return tape.append({step.op, operandOf(step.a), operandOf(step.b)});
    if (step.op != Op::Sum) return tape.appendUnary(whole_.functions[step.b], copies_[step.a]);
    Interval constant = whole_.constantOf(step);
    std::vector<Tape::Term> terms;
    for (const Tape::Term& term : whole_.termsOf(step)) {
      if (!copies_.contains(term.slot)) {
        constant += term.coefficient * whole_ranges_[term.slot];
      } else {
        terms.push_back({term.coefficient, copies_[term.slot]});
      }
    }
    return tape.appendSum(constant, terms);
  }

  const Tape& whole_;
  const Box& whole_ranges_;
  std::map<std::uint32_t, std::uint32_t> copies_;
};

}  // namespace

bool encloseForward(const Tape& tape, Box& ranges) {
  for (std::size_t slot = tape.variable_count; slot < ranges.size(); ++slot) {
    if (!PlainRanges{ranges}.narrow(slot, tape.valueOf(tape.steps[slot], ranges))) return false;
  }
  return true;
}

// Going through a very long sum for each of its variables would take quadratic time. A restatement has a short sum for
// the terms of each.
Shaver::Shaver(const Tape& tape, Watchdog& watchdog) : watchdog_(watchdog), users_(tape.steps.size()) {
  for (std::uint32_t slot = 0; slot < users_.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    if (step.op == Op::Sum && tape.termsOf(step).size() > tuning::kMostTermsOfShavedSum) continue;
    tape.forEachOperand(step, [&](std::uint32_t operand) { users_[operand].push_back(slot); });
  }
}

std::optional<std::size_t> Shaver::examinePart(const Tape& tape, const Box& ranges, std::uint32_t anchor,
                                               const Interval& part) {
  part_ = ranges;
  if (!PlainRanges{part_}.narrow(anchor, part)) return std::nullopt;
  const bool is_near = magnitude(part_[anchor]) <= DominantTerms::kLargeFrom;
  const std::uint64_t steps = (is_near ? 1 : tuning::kCostOfOrders) * part_.size();
  work_ += steps;
  watchdog_.poll(100 * steps);
  if (!(is_near ? encloseForward(tape, part_) : dominant_terms_.refine(tape, part_, anchor))) return std::nullopt;
  return infiniteEndsOf(part_);
}

// About the least magnitude beyond which as much is known as very far out. Any cut is sound.
double Shaver::cutOf(const Tape& tape, const Box& ranges, std::uint32_t anchor, double sign) {
  const auto beyond = [&](int exponent) {
    return examinePart(tape, ranges, anchor, sign * between(std::ldexp(1.0, exponent), kInfinity));
  };
  const std::optional<std::size_t> far = beyond(tuning::kFarthestShave);
  int fails = std::ilogb(DominantTerms::kLargeFrom);
  if (beyond(fails) <= far) return DominantTerms::kLargeFrom;
  int works = tuning::kFarthestShave;
  while (works - fails > tuning::kShaveAccuracy) {
    const int middle = std::min(2 * fails, (fails + works) / 2);
    (beyond(middle) <= far ? works : fails) = middle;
  }
  return std::ldexp(1.0, works);
}

// The three parts cover the anchor's range, so each slot lies in the hull of its ranges on them. The logarithm of a
// zero base counts as minus infinity, which the first part holds and DominantTerms leaves alone.
bool Shaver::shave(const Tape& tape, Box& ranges, std::uint32_t anchor) {
  const Interval whole = ranges[anchor];
  const double below = std::isinf(whole.lower()) ? -cutOf(tape, ranges, anchor, -1) : -kInfinity;
  const double above = std::isinf(whole.upper()) ? cutOf(tape, ranges, anchor, 1) : kInfinity;
  Box hull;
  for (const Interval& part : {between(-kInfinity, below), between(below, above), between(above, kInfinity)}) {
    if (isPoint(part) || !examinePart(tape, ranges, anchor, part)) continue;
    if (hull.empty()) hull = part_;
    for (std::size_t slot = 0; slot < hull.size(); ++slot) hull[slot] = join(hull[slot], part_[slot]);
  }
  if (hull.empty()) return false;
  ranges = std::move(hull);
  return true;
}

bool Shaver::shaveVariable(const Tape& tape, Box& ranges, std::uint32_t variable) {
  VariableCone cone(tape, ranges, variable, users_);
  if (!shave(cone.tape, cone.ranges, 0)) return false;
  cone.copyRangesTo(ranges);
  return true;
}

}  // namespace polybb
