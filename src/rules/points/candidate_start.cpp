#include "rules/rule.hpp"

namespace polybb {
namespace {

// From a relaxed minimizer that beats the incumbent, and from any point while there is none.
bool startFromCandidate(Visit& visit) {
  Workspace& work = visit.work;
  const bool has_incumbent = visit.frontier.upperBound() < kInfinity;
  if (has_incumbent && !LocalSearch::isWorthProving(work.candidate_value, visit.frontier)) return false;
  const bool is_feasible = visit.round.isRelaxed() || nearlySatisfies(visit.analysis.rows, work.candidate);
  if ((has_incumbent && !is_feasible) || work.local_search.skipsPromisingPoint()) return false;
  work.local_search.run(work.candidate, is_feasible, visit.frontier);
  visit.round.has_searched_locally = true;
  return true;
}

}  // namespace

void addCandidateStart(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.separable && analysis.descendsSparsely()) return;  // that relaxation has its own candidates
  rules.addPointFinder(Stage::Candidate, "descent from a better point", startFromCandidate);
}

}  // namespace polybb
