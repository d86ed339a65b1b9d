#include "geometry/integer_presolve.hpp"

#include <deque>

#include <map>
#include "proof/propagation.hpp"
#include "tuning/integers.hpp"

namespace polybb {
namespace {

// Propagates changes of a box through the rows, and can take them back. Propagator says why that is sound.
class Prober {
 public:
  Prober(const FeasibleSet& set, Box& box, Watchdog& watchdog)
      : set_(set), box_(box), watchdog_(watchdog), rows_of_(box.size()), is_waiting_(set.rows().size()) {
    for (const LinearConstraint& row : set.rows()) {
      for (const auto& term : row.terms) rows_of_[term.variable].push_back(rows_.size());
      wake(rows_.size());
      rows_.push_back({enclose(row.terms), enclose(row.range)});
      work_left_ += tuning::kProbingWorkPerTerm * static_cast<std::ptrdiff_t>(row.terms.size());
    }
    work_left_ = std::min(work_left_, tuning::kMostProbingWork);
  }

  bool run() {
    if (!propagate()) return false;
    for (std::uint32_t i = 0; i < box_.size() && work_left_ > 0; ++i) {
      if (set_.isInteger(i) && widthOf(box_[i]) == 1 && !tryBothValues(i)) return false;
    }
    return true;
  }

  // For Propagator.
  [[nodiscard]] const Interval& range(std::uint32_t i) const { return box_[i]; }
  bool narrow(std::uint32_t i, const Interval& allowed) {
    if (isEmpty(allowed)) return false;
    const Interval side = meet(box_[i], set_.isInteger(i) ? roundedInward(allowed) : allowed);
    if (isEmpty(side)) return false;
    const bool gains = infiniteEndsOf({&side, 1}) < infiniteEndsOf({&box_[i], 1}) ||
                       widthOf(side) < (set_.isInteger(i) ? 1 : tuning::kNarrowedByProbing) * widthOf(box_[i]);
    if (!gains) return true;
    trail_.emplace_back(i, std::exchange(box_[i], side));
    for (const std::size_t row : rows_of_[i]) wake(row);
    return true;
  }

 private:
  struct Row {
    std::vector<Tape::Term> terms;
    Interval range;
  };

  void wake(std::size_t row) {
    if (!is_waiting_[row]) waiting_.push_back(row);
    is_waiting_[row] = true;
  }

  bool propagate() {
    bool has_points = true;
    for (; !waiting_.empty(); waiting_.pop_front()) {
      is_waiting_[waiting_.front()] = false;
      if (!has_points || work_left_ <= 0) continue;
      const Row& row = rows_[waiting_.front()];
      work_left_ -= static_cast<std::ptrdiff_t>(row.terms.size());
      watchdog_.poll(20 * row.terms.size());
      has_points = propagator_.narrowTerms(*this, row.terms, row.range);
    }
    return has_points;
  }

  // The sides that the value narrows; nothing if it leaves no point.
  std::optional<std::map<std::uint32_t, Interval>> effectOf(std::uint32_t i, const Interval& value) {
    trail_.clear();
    const bool has_points = narrow(i, value) && propagate();
    std::map<std::uint32_t, Interval> sides;
    for (; !trail_.empty(); trail_.pop_back()) {
      const auto& [j, before] = trail_.back();
      sides.try_emplace(j, std::exchange(box_[j], before));
    }
    return has_points ? std::optional(std::move(sides)) : std::nullopt;
  }

  // Each point has one of the two values, so what follows from both holds.
  bool tryBothValues(std::uint32_t i) {
    const Interval side = box_[i];
    const auto low = effectOf(i, side.lower());
    const auto high = effectOf(i, side.upper());
    if (!low || !high) return (low || high) && narrow(i, low ? side.lower() : side.upper()) && propagate();
    for (const auto& [j, range] : *low) {
      if (const auto other = high->find(j); other != high->end() && !narrow(j, join(range, other->second)))
        return false;
    }
    return propagate();
  }

  const FeasibleSet& set_;
  Box& box_;
  Watchdog& watchdog_;
  std::vector<Row> rows_;
  std::vector<std::vector<std::size_t>> rows_of_;
  std::deque<std::size_t> waiting_;
  std::vector<bool> is_waiting_;
  std::vector<std::pair<std::uint32_t, Interval>> trail_;  // sides as they were
  Propagator propagator_;
  std::ptrdiff_t work_left_ = 0;
};

}  // namespace

bool probe(const FeasibleSet& set, Box& box, Watchdog& watchdog) { return Prober(set, box, watchdog).run(); }

// Say that the row is a.x <= u, and that the bounds let a.x exceed u by d at most. If a_j > d, the row holds anyway
// unless x_j is at its upper bound h. So it does with d in place of a_j and u - (a_j - d) h in place of u, which says
// the same at x_j = h, and leaves the excess at d.
std::size_t tightenCoefficients(LinearConstraint& row, const FeasibleSet& set) {
  if (row.range.lower.has_value() == row.range.upper.has_value()) return 0;
  const int sign = row.range.upper ? 1 : -1;
  Rational& side = sign > 0 ? *row.range.upper : *row.range.lower;
  const auto worst_end = [&](const LinearConstraint::Term& term) -> const std::optional<Rational>& {
    return sign * sgn(term.coefficient) > 0 ? set.bounds()[term.variable].upper : set.bounds()[term.variable].lower;
  };
  Rational excess = -side;
  for (const LinearConstraint::Term& term : row.terms) {
    if (!worst_end(term)) return 0;
    excess += term.coefficient * *worst_end(term);
  }
  excess *= sign;
  std::size_t changed = 0;
  for (LinearConstraint::Term& term : row.terms) {
    if (excess <= 0 || !set.isInteger(term.variable) || abs(term.coefficient) <= excess) continue;
    const Rational smaller = sgn(term.coefficient) * excess;
    side -= (term.coefficient - smaller) * *worst_end(term);
    term.coefficient = smaller;
    ++changed;
  }
  return changed;
}

}  // namespace polybb
