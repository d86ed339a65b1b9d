#include "rules/rule.hpp"
#include "tuning/vertices.hpp"

namespace polybb {
namespace {

// From the mixture at which a bound is attained, if that beats the incumbent. A simplex has no other starts, so there
// also now and then.
bool startFromMixture(Visit& visit) {
  Workspace& work = visit.work;
  if (work.mixture.empty()) return false;
  std::vector<double> x = std::exchange(work.mixture, {});
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = clampTo(visit.analysis.set.box()[i], x[i]);
  ++visit.frontier.points;
  const bool is_feasible = nearlySatisfies(visit.analysis.rows, x);
  const bool is_better = is_feasible && LocalSearch::isWorthProving(work.evaluator.value(x), visit.frontier);
  const bool is_due =
      visit.region.simplex &&
      work.local_search.runs() < tuning::kFirstDescentsOnSimplices + visit.number / tuning::kSimplicesPerDescent;
  if (!is_due && (!is_better || work.local_search.skipsPromisingPoint())) return false;
  work.local_search.run(x, is_feasible, visit.frontier);
  return true;
}

}  // namespace

void addMixtureStart(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.shapes)
    rules.addPointFinder(Stage::Vertices, "descent from a mixture", startFromMixture, {.vertices = true});
}

}  // namespace polybb
