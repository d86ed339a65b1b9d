#include "methods/paper/rules.hpp"

#include <array>

namespace polybb::paper {
namespace {

constexpr std::array kRuleNames{"first subsets",  "constraints", "natural extension", "centred form", "vertex value",
                                "feasible point", "RangeUp",     "monotonicity",      "division"};
static_assert(kRuleNames.size() == static_cast<std::size_t>(Rule::Division) + 1);

}  // namespace

const char* nameOf(Rule rule) { return kRuleNames[static_cast<std::size_t>(rule)]; }

RuleCounts::RuleCounts(bool is_wanted) {
  if (!is_wanted) return;
  for (const char* name : kRuleNames) counts_.push_back({.name = name});
}

std::vector<RuleStatistics> RuleCounts::list() const {
  std::vector<RuleStatistics> called = counts_;
  std::erase_if(called, [](const RuleStatistics& rule) { return rule.calls == 0; });
  return called;
}

// To call a subset infeasible is to give it an infinite bound.
void Watch::check(Rule rule, const Subset& subset, std::optional<Fate> fate) const {
  solution_->checkBound(nameOf(rule), fate == Fate::Infeasible ? kInfinity : subset.lower);
  if (fate) lost(rule);
}

std::optional<Fate> boundOnHull(FirstOrderBounds& bounds, Subset& subset, const Box& hull, Frontier& frontier,
                                RuleCounts& counts, const Watch& watch) {
  CountedCall call = counts.count(Rule::NaturalExtension);
  const double before = subset.lower;
  const std::optional<Fate> fate = bounds.boundOnHull(subset, hull, frontier);
  call.succeededIf(fate || subset.lower > before);
  watch.bounded(Rule::NaturalExtension, subset, fate);
  return fate;
}

Interval boundFromCentre(FirstOrderBounds& bounds, Subset& subset, const Box& centre, std::span<const Interval> corners,
                         Frontier& frontier, RuleCounts& counts, const Watch& watch) {
  CountedCall call = counts.count(Rule::CentredForm);
  const double before = subset.lower;
  const Interval value = bounds.boundFromCentre(subset, centre, corners, frontier);
  call.succeededIf(subset.lower > before);
  watch.bounded(Rule::CentredForm, subset);
  return value;
}

bool rejectAboveIncumbent(const Subset& subset, const Frontier& frontier, RuleCounts& counts, const Watch& watch) {
  CountedCall call = counts.count(Rule::RangeUp);
  const bool is_above = isAboveIncumbent(subset, frontier);
  call.succeededIf(is_above);
  if (is_above) watch.lost(Rule::RangeUp);
  return is_above;
}

}  // namespace polybb::paper
