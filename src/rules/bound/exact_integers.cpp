#include "expr/evaluator.hpp"
#include "expr/point_value.hpp"
#include "rules/rule.hpp"

namespace polybb {
namespace {

// Intervals cannot tell whether 0.1 * n - 0.3 is zero at n = 3, and no division helps. So once the integers are fixed,
// this puts their values into the formula, in rationals. That keeps its values and its domain. It also settles a region
// that a count has left only one point.
std::optional<double> boundWithExactIntegers(Visit& visit) {
  const Analysis& analysis = visit.analysis;
  const Box& box = visit.region.box;
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (analysis.set.isInteger(i) && !isPoint(box[i])) return std::nullopt;
  }
  const auto is_settled = [&](std::uint32_t slot) { return isPoint(visit.work.enclosures.range(slot)); };
  const bool is_point = std::ranges::all_of(box, isPoint);
  if (!is_point && (analysis.is_continuous ||
                    (visit.lower > -kInfinity && std::ranges::all_of(analysis.objective.jump_slots, is_settled))))
    return std::nullopt;
  const Formula& whole = analysis.model.guarded;
  visit.work.watchdog.poll(1000 * whole.graph.size());
  if (is_point) {
    const std::vector<double> x = midpoints(box);
    const ExactPoint point(x.begin(), x.end());
    if (analysis.set.isExact() && !analysis.set.contains(point)) return kInfinity;
    visit.frontier.offer(point);
    if (const std::optional<Interval> value = valueAt(whole.graph, whole.root, point)) return value->lower();
  }
  Formula rest;
  rest.root = rest.graph.rewrite(whole.graph, whole.root, [&](std::uint32_t i) {
    return isPoint(box[i]) ? rest.graph.constant(box[i].lower()) : rest.graph.variable(i);
  });
  const Interval values = Evaluator(transcribe(rest, box.size())).value(box);
  return isEmpty(values) ? kInfinity : values.lower();
}

}  // namespace

void addExactIntegers(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.is_continuous || !analysis.objective.jump_slots.empty())
    rules.addBound(Stage::Enclosed, "exact integers", boundWithExactIntegers);
}

}  // namespace polybb
