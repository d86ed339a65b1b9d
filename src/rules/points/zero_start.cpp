#include "rules/points/lost.hpp"

namespace polybb {
namespace {

// Roots and powers are often defined at an exact zero and not beside it, where no division of a box ever lands.
bool startFromZeros(Visit& visit) {
  Workspace& work = visit.work;
  if (visit.analysis.descendsSparsely() && !visit.analysis.objective.constraints.empty()) return false;
  const bool is_lost = std::isnan(work.candidate_value) || isLost(visit);
  const auto is_nearly_zero = [](double x) { return x != 0 && std::abs(x) < tuning::kSmall; };
  if (!is_lost && std::ranges::none_of(work.candidate, is_nearly_zero)) return false;
  std::vector<double> x = work.candidate;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (contains(visit.region.box[i], 0.0) && (is_lost || is_nearly_zero(x[i]))) x[i] = 0;
  }
  if (x == work.candidate || !nearlySatisfies(visit.analysis.rows, x)) return false;
  ++visit.frontier.points;
  if (LocalSearch::isWorthProving(work.evaluator.value(x), visit.frontier) &&
      !work.local_search.skipsPromisingPoint()) {
    // A barrier would leave the zeros at once.
    visit.analysis.descendsSparsely() ? work.local_search.offer(x, visit.frontier)
                                      : work.local_search.run(x, true, visit.frontier);
  }
  return true;
}

}  // namespace

void addZeroStart(const Analysis& /*analysis*/, Workspace& /*work*/, Rules& rules) {
  rules.addPointFinder(Stage::Candidate, "descent from exact zeros", startFromZeros);
}

}  // namespace polybb
