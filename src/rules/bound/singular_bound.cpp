#include "expr/singular/singular_ranges.hpp"
#include "rules/rule.hpp"

namespace polybb {
namespace {

// Encloses the steps anew where the region has a pole or overflows. SingularRanges holds each slot of the tape as it
// was before its terms were regrouped, and a slot that was copied from there has the same value at every point.
class SingularBound {
 public:
  std::optional<double> operator()(Visit& visit) {
    Enclosures& enclosures = visit.work.enclosures;
    if (!enclosures.hasPole()) return std::nullopt;
    const Decomposition& objective = enclosures.objective();
    const Tape& tape = objective.plain_tape;
    visit.work.watchdog.poll(1000 * tape.steps.size());
    ranges_.resize(tape.steps.size());
    for (std::size_t slot = 0; slot < ranges_.size(); ++slot) {
      Interval& range = ranges_[slot];
      range = slot < tape.variable_count ? visit.region.box[slot] : tape.valueOf(tape.steps[slot], ranges_);
      if (isEmpty(range)) return kInfinity;
      if (const auto copy = objective.copies[slot]) range = meet(range, enclosures.range(*copy));
      if (isEmpty(range)) return kInfinity;
    }
    if (!singular_.refine(tape, ranges_)) return kInfinity;
    known_ = objective.limits;
    bool has_gained = false;
    for (std::size_t slot = tape.variable_count; slot < ranges_.size(); ++slot) {
      const std::optional<std::uint32_t> copy = objective.copies[slot];
      if (!copy) continue;
      has_gained = has_gained || !contains(ranges_[slot], enclosures.range(*copy));
      known_[*copy] = ranges_[slot];
    }
    if (has_gained && !enclosures.assign(visit.region, visit.analysis.has(Technique::Relaxation), known_))
      return kInfinity;
    return std::max(ranges_.back().lower(), enclosures.rangeOfObjective().lower());
  }

 private:
  SingularRanges singular_;
  Box ranges_;
  Box known_;
};

}  // namespace

void addSingularBound(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.objective.plain_tape.steps.empty()) rules.addBound(Stage::Enclosed, "dominant terms", SingularBound());
}

}  // namespace polybb
