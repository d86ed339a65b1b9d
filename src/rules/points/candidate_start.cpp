#include <boost/container_hash/hash.hpp>
#include <unordered_set>

#include "rules/rule.hpp"
#include "tuning/integers.hpp"

namespace polybb {
namespace {

// From a relaxed minimizer that beats the incumbent, and from any point while there is none.
class CandidateStart {
 public:
  bool operator()(Visit& visit) {
    Workspace& work = visit.work;
    const bool has_incumbent = visit.frontier.upperBound() < kInfinity;
    const bool is_new = hasNewIntegers(visit);
    if (has_incumbent && !is_new && !LocalSearch::isWorthProving(work.candidate_value, visit.frontier)) return false;
    const bool is_feasible = visit.round.isRelaxed() || nearlySatisfies(visit.analysis.rows, work.candidate);
    if ((has_incumbent && !is_feasible) || (!is_new && work.local_search.skipsPromisingPoint())) return false;
    work.local_search.run(work.candidate, is_feasible, visit.frontier);
    visit.round.has_searched_locally = true;
    return true;
  }

 private:
  // Whether the relaxation has given all integers whole values, and these for the first time.
  bool hasNewIntegers(const Visit& visit) {
    if (visit.analysis.is_continuous || !visit.round.isRelaxed()) return false;
    std::size_t hash = 0;
    for (std::size_t i = 0; i < visit.region.box.size(); ++i) {
      if (!visit.analysis.set.isInteger(i)) continue;
      const double value = visit.work.candidate[i];
      if (!(std::abs(value - std::round(value)) <= tuning::kNearlyWhole)) return false;
      boost::hash_combine(hash, std::round(value));
    }
    if (seen_.size() >= tuning::kRememberedAssignments) seen_.clear();
    return seen_.insert(hash).second;
  }

  std::unordered_set<std::size_t> seen_;
};

}  // namespace

void addCandidateStart(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.separable && analysis.descendsSparsely()) return;  // that relaxation has its own candidates
  rules.addPointFinder(Stage::Candidate, "descent from a better point", CandidateStart());
}

}  // namespace polybb
