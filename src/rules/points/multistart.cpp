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
    if (visit.round.has_searched_locally || seen_ < tuning::kRegionsBeforeMultistart ||
        static_cast<double>(work.local_search.cost()) > budget) {
      return false;
    }
    if (work.local_search.runs() % tuning::kRandomStartPeriod == 0) {
      work.local_search.run(randomPointIn(visit.analysis.set.box()), false, visit.frontier);
    } else if (!visit.analysis.objective.constraints.empty() && !visit.frontier.incumbent().x.empty() &&
               work.local_search.runs() % tuning::kRandomStartPeriod == 1) {
      work.local_search.run(partlyRedrawn(visit.frontier.incumbent().x, visit.analysis.set.box()), false,
                            visit.frontier);
    } else {
      const bool is_feasible = visit.round.solved != nullptr || nearlySatisfies(visit.analysis.rows, work.candidate);
      work.local_search.run(work.candidate, is_feasible, visit.frontier);
    }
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
};

}  // namespace

void addMultistart(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.has(Technique::LocalSearch) && !(analysis.separable && analysis.descendsSparsely())) {
    rules.addPointFinder(Stage::Candidate, "multistart", Multistart());
  }
}

}  // namespace polybb
