#pragma once

#include <optional>
#include <vector>

#include "methods/paper/first_order.hpp"
#include "support/statistics.hpp"

// The rules of the paper's methods by name, for --statistics and for the debug solution.
namespace polybb::paper {

enum class Rule : std::uint8_t {
  FirstSubsets,
  Constraints,
  NaturalExtension,
  CentredForm,
  VertexValue,
  FeasiblePoint,
  RangeUp,
  Monotonicity,
  Division,
};

const char* nameOf(Rule rule);

class RuleCounts {
 public:
  explicit RuleCounts(bool is_wanted);

  // Counts the rest of the caller's scope, if statistics are wanted.
  [[nodiscard]] CountedCall count(Rule rule) {
    return CountedCall(counts_.empty() ? nullptr : &counts_[static_cast<std::size_t>(rule)]);
  }
  // Those that were called.
  [[nodiscard]] std::vector<RuleStatistics> list() const;

 private:
  std::vector<RuleStatistics> counts_;
};

// Tells the debug solution what the rules do to one subset. It is idle unless that subset certainly holds the point.
class Watch {
 public:
  // `holds` takes the DebugSolution, and is called only if there is one.
  template <class Test>
  Watch(Frontier& frontier, Test holds)
      : frontier_(frontier),
        solution_(frontier.debug_solution && holds(*frontier.debug_solution) ? &*frontier.debug_solution : nullptr) {}

  // Null if idle.
  [[nodiscard]] const DebugSolution* solution() const { return solution_; }

  // `fate` is that of a subset which the bound has discarded.
  void bounded(Rule rule, const Subset& subset, std::optional<Fate> fate = std::nullopt) const {
    if (solution_ != nullptr) check(rule, subset, fate);
  }
  void lost(Rule rule, Keeps keeps = Keeps::PointsBelowIncumbent) const {
    if (solution_ != nullptr) solution_->reportLoss(nameOf(rule), keeps, frontier_.upperBound());
  }

 private:
  void check(Rule rule, const Subset& subset, std::optional<Fate> fate) const;

  const Frontier& frontier_;
  DebugSolution* solution_;
};

// The steps that all three methods share, counted and watched. See first_order.hpp.
std::optional<Fate> boundOnHull(FirstOrderBounds& bounds, Subset& subset, const Box& hull, Frontier& frontier,
                                RuleCounts& counts, const Watch& watch);
Interval boundFromCentre(FirstOrderBounds& bounds, Subset& subset, const Box& centre, std::span<const Interval> corners,
                         Frontier& frontier, RuleCounts& counts, const Watch& watch);
bool rejectAboveIncumbent(const Subset& subset, const Frontier& frontier, RuleCounts& counts, const Watch& watch);

}  // namespace polybb::paper
