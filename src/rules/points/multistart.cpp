#include <boost/container_hash/hash.hpp>
#include <random>

#include "rules/rule.hpp"
#include "tuning/points.hpp"

namespace polybb {
namespace {

// Spends a falling share of the search on descents from other relaxed minimizers, and from seeded random points.
class Multistart {
 public:
  bool operator()(Visit& visit) {
    Workspace& work = visit.work;
    // A search that begins below the root is one of many, or a resumed one, and should not repeat the others' starts.
    if (++seen_ == 1 && !visit.is_root) random_.seed(boost::hash_value(work.candidate) % std::minstd_rand::modulus);
    const auto seen = static_cast<double>(seen_);
    const double budget = tuning::kEvaluationsPerRegion * seen + tuning::kEarlyEvaluations * std::sqrt(seen);
    // Under constraints most relaxed minimizers look promising, and the descents from them would use up the budget.
    const bool is_constrained = !visit.analysis.objective.constraints.empty() && visit.analysis.is_continuous;
    const bool counts_alone = is_constrained && seen_ >= tuning::kRegionsBeforeOwnBudget;
    const std::uint64_t before = work.local_search.cost();
    if (visit.round.has_searched_locally || seen_ < tuning::kRegionsBeforeMultistart ||
        static_cast<double>(counts_alone ? own_cost_ : before) > budget) {
      return false;
    }
    const std::uint64_t turn = (counts_alone ? own_runs_++ : work.local_search.runs()) % tuning::kRandomStartPeriod;
    const Box& box = visit.analysis.set.box();
    const std::vector<double>& best = visit.frontier.incumbent().x;
    if (turn == 0) {
      work.local_search.run(randomPointIn(box), false, visit.frontier);
    } else if (is_constrained && !best.empty() && (turn == 1 || counts_alone)) {
      work.local_search.run(partlyRedrawn(best, box), false, visit.frontier);
    } else {
      const bool is_feasible = visit.round.solved != nullptr || nearlySatisfies(visit.analysis.rows, work.candidate);
      work.local_search.run(work.candidate, is_feasible, visit.frontier);
    }
    own_cost_ += work.local_search.cost() - before;
    return true;
  }

 private:
  // As in iterated local search. Under constraints, good points are too rare for random starts.
  std::vector<double> partlyRedrawn(std::vector<double> x, const Box& box) {
    std::uniform_real_distribution<double> share(0, 1);
    const std::vector<double> other = randomPointIn(box);
    const double chance = std::max(tuning::kLeastVariablesRedrawn / static_cast<double>(x.size()),
                                   tuning::kMostShareRedrawn * share(random_));
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = share(random_) < chance ? other[i] : x[i];
    return x;
  }

  std::vector<double> randomPointIn(const Box& box) {
    std::uniform_real_distribution<double> share(0, 1);
    // Every other start lies at all scales from the point nearest to zero, where a generous box has its interest.
    const bool at_all_scales = random_() % 2 == 0;
    std::vector<double> point;
    for (const Interval& side : box) {
      const double t = share(random_);
      double x = (1 - t) * side.lower() + t * side.upper();
      if (at_all_scales) {
        const double origin = clampTo(side, 0);
        const double least = std::min(tuning::kLeastScaleRange, tuning::kSmallestScale / widthOf(side));
        x = origin + (x - origin) * std::pow(least, share(random_));
      }
      point.push_back(clampTo(side, x));
    }
    return point;
  }

  std::minstd_rand random_;
  std::uint64_t seen_ = 0;
  std::uint64_t own_runs_ = 0;
  std::uint64_t own_cost_ = 0;
};

}  // namespace

void addMultistart(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.has(Technique::LocalSearch) && !(analysis.separable && analysis.descendsSparsely())) {
    rules.addPointFinder(Stage::Candidate, "multistart", Multistart());
  }
}

}  // namespace polybb
