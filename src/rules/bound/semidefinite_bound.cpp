#include <list>

#include "relax/linear/linear_relaxation.hpp"
#include "relax/sdp_guess.hpp"
#include "rules/bound/sdp_effort.hpp"

namespace polybb {
namespace {

// Over the sides that are not points.
double meanShrinkage(const Box& outer, const Box& inner) {
  double lost = 0;
  double sides = tuning::kSmall;
  for (std::size_t i = 0; i < outer.size(); ++i) {
    if (!(widthOf(outer[i]) > 0)) continue;
    lost += 1 - widthOf(inner[i]) / widthOf(outer[i]);
    ++sides;
  }
  return lost / sides;
}

// A relaxation of a quadratic objective, less the terms that a semidefinite program chooses. It is sound for any
// choice: subtractLiftedTerms() keeps the model below the objective, and SafeProgram proves it convex and bounds it.
//
// Once the search looks hard, the box of the first region is solved, without restrictions, so its bound holds for every
// region within it. Each of those starts from the last solved box around it.
class SemidefiniteBound {
 public:
  explicit SemidefiniteBound(Watchdog& watchdog) : guess_(watchdog), relaxation_(watchdog) {}

  std::optional<double> operator()(Visit& visit) {
    const Box& box = visit.region.box;
    // Only the integers leave a gap then, which this bound does not see.
    if (visit.work.linear_relaxation && visit.work.linear_relaxation->skeleton().has_convex_cost) return std::nullopt;
    if (!has_begun_) {
      if (visit.is_root) first_box_ = box;
      if (!effort_.looksHard(visit)) return std::nullopt;
      has_begun_ = true;
      solveFirstBox(visit);
    }
    if (solved_.empty() || !contains(solved_.back().box, box)) return std::nullopt;
    const auto around = std::ranges::find_if(solved_, [&](const Solved& solved) { return contains(solved.box, box); });
    const double known = std::max(first_lower_, visit.lower);
    const bool is_fresh =
        around->visit == visit.number && meanShrinkage(around->box, box) < tuning::kShrinkageToSolveAgain;
    if (suffices(known, visit) || is_fresh || !effort_.canAffordRegion()) return first_lower_;

    effort_.beginProgram(known);
    const double own = solve(visit.enclosed(), &around->start, visit);
    effort_.reward(known, own, visit.frontier.closingBound());
    if (own == -kInfinity) return first_lower_;
    if (own >= visit.round.relaxed_bound && relaxation_.hasSolution()) {
      visit.round.relaxed_bound = own;
      visit.round.solved = &relaxation_;
    }
    if (!suffices(own, visit)) remember({box, visit.number, guess_.start()});
    return std::max(first_lower_, own);
  }

 private:
  struct Solved {
    Box box;
    std::uint64_t visit;
    SdpStart start;
  };

  // Whether the bound ends the visit.
  static bool suffices(double lower, const Visit& visit) {
    return visit.analysis.keeps_ties ? lower > visit.frontier.upperBound() : lower >= visit.frontier.closingBound();
  }

  void remember(Solved solved) {
    solved_.push_front(std::move(solved));
    if (solved_.size() > tuning::kMostSolvedBoxes) solved_.erase(std::prev(solved_.end(), 2));
  }

  // A search that was resumed, or is one of many, has not seen the first region.
  void solveFirstBox(Visit& visit) {
    Region first;
    first.box = first_box_.empty() ? visit.analysis.set.box() : first_box_;
    RowActivity rows(visit.analysis.rows, visit.work.watchdog);
    Enclosures enclosures(visit.analysis.objective, visit.work.watchdog);
    if (!rows.assign(first.box, false) || !enclosures.assign(first, true)) return;
    effort_.beginProgram(-kInfinity);
    first_lower_ = solve({first, rows, enclosures}, nullptr, visit);
    if (first_lower_ > -kInfinity) remember({first.box, 0, guess_.start()});
  }

  // Leaves relaxation_ at the best bound.
  double solve(const EnclosedRegion& enclosed, const SdpStart* start, Visit& visit) {
    if (!guess_.begin(enclosed, start)) return -kInfinity;
    const auto prove = [&](const Lifting& lifting) {
      return relaxation_.solve(enclosed, {.reference = enclosed.enclosures.frame().centre,
                                          .cutoff = visit.frontier.upperBound(),
                                          .tolerance = tuning::kToleranceOfAllowedGap * visit.frontier.allowedGap(),
                                          .lifting = &lifting});
    };
    double best = -kInfinity;
    double last = best;
    bool goes_on = true;
    while (goes_on && !suffices(best, visit)) {
      const Lifting& lifting = guess_.improve();
      last = prove(lifting);
      if (last > best) std::tie(best, best_lifting_) = std::tie(last, lifting);
      goes_on = effort_.wantsAnotherRound(best, visit.frontier.closingBound());
      if (!suffices(best, visit) && (!goes_on || effort_.isTimeForRounding())) offerPoint(enclosed.region.box, visit);
    }
    return last < best ? prove(best_lifting_) : best;
  }

  void offerPoint(const Box& box, Visit& visit) const {
    if (!visit.analysis.has(Technique::LocalSearch)) return;
    const std::vector<double> x = guess_.roundedPoint(box);
    const bool has_rows = visit.analysis.rows.count() > 0;
    ++visit.frontier.points;
    if (has_rows || LocalSearch::isWorthProving(visit.work.evaluator.value(x), visit.frontier)) {
      visit.work.local_search.run(x, !has_rows, visit.frontier);
    }
  }

  SdpEffort effort_;
  SdpGuess guess_;
  Lifting best_lifting_;
  Relaxation relaxation_;
  Box first_box_;
  double first_lower_ = -kInfinity;
  bool has_begun_ = false;
  std::list<Solved> solved_;  // the newest first, and the first box last
};

}  // namespace

void addSemidefiniteBound(const Analysis& analysis, Workspace& work, Rules& rules) {
  if (analysis.has(Technique::Rlt) && analysis.has(Technique::Relaxation) && SdpEffort::suits(analysis)) {
    rules.addBound(Stage::Relaxing, "semidefinite bound", SemidefiniteBound(work.watchdog));
  }
}

}  // namespace polybb
