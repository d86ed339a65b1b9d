#include <deque>

#include "relax/grid/grid_relaxation.hpp"
#include "rules/branch/scores.hpp"
#include "tuning/couplings.hpp"

namespace polybb {
namespace {

// Sifts the whole set once, and then each region, starting from the cells of the latest sieve that holds it.
// A sieve speaks of its box, the rows and its cutoff alone, so it serves any region within that box for as long as the
// incumbent is not above that cutoff. The work is paid from a credit, which grows by a share of the search's own work,
// and by the regions that a better bound is likely to save.
class GridBound {
 public:
  std::optional<double> bound(Visit& visit) {
    if (std::exchange(last_visit_, visit.number) == visit.number) return std::nullopt;
    division_ = {};
    credit_ += tuning::kShareOfGrids * workOfRegion(visit) / std::sqrt(1 + failures_);
    if (visit.number < tuning::kRegionsBeforeGrid || !prepare(visit)) return std::nullopt;
    if (!whole_.covers(visit.region.box, visit.frontier.upperBound())) return std::nullopt;
    // The region's own bound may have come from an earlier grid.
    const bool is_from_grid = visit.round.solved != nullptr && visit.lower <= latestAround(visit).lower;
    rival_ = is_from_grid ? visit.round.relaxed_bound : visit.lower;

    if (!is_whole_settled_) is_whole_settled_ = improve(whole_, visit, work_of_whole_);
    if (whole_.lower == -kInfinity) return std::nullopt;
    const bool goes_on = is_whole_settled_ && credit_ > 0;
    if (!goes_on && !(whole_.lower > visit.lower)) return std::nullopt;
    Sieve sieve = latestAround(visit).within(visit.region.box);
    if (goes_on && !sieve.isEmpty() && sieve.lower < visit.frontier.closingBound()) {
      double work = 0;
      improve(sieve, visit, work);
      chooseDivision(sieve);
      keep(sieve);
    }
    // The points that the sieve leaves out are above its cutoff, and so above the incumbent.
    const double above = std::nextafter(visit.frontier.upperBound(), kInfinity);
    return narrowToCells(sieve, visit) ? std::min(sieve.lower, above) : above;
  }

  // Most regions that were made before the first grid lie outside its cells.
  Effect reduce(Visit& visit) const {
    if (whole_.lower == -kInfinity || !whole_.covers(visit.region.box, visit.frontier.upperBound()))
      return Effect::Skipped;
    return narrowToCells(whole_, visit) ? Effect::Done : Effect::NoneBelowIncumbent;
  }

  [[nodiscard]] Division division(const Visit& visit) const {
    if (visit.number != last_visit_ || !(division_.score > 0)) return {};
    const Interval& side = visit.region.box[division_.quantity];
    return canDivide(side) && division_.at > side.lower() && division_.at < side.upper() ? division_ : Division();
  }

 private:
  static bool narrowToCells(const Sieve& sieve, Visit& visit) {
    for (std::uint32_t i = 0; i < sieve.cells.size(); ++i) {
      if (!visit.narrow(i, sieve.hullIn(i, visit.region.box[i]))) return false;
    }
    return true;
  }

  static double workOfRegion(const Visit& visit) {
    const auto count = static_cast<double>(visit.region.box.size());
    return tuning::kWorkOfRegionPerSlot * visit.analysis.objective.slotCount() +
           (visit.analysis.has(Technique::Relaxation) ? tuning::kWorkOfRegionPerPair * count * count : 0);
  }

  // Returns whether the model suits grids.
  bool prepare(const Visit& visit) {
    if (std::exchange(has_looked_, true)) return relaxation_ != nullptr;
    const Analysis& analysis = visit.analysis;
    auto coupling = findCoupling(analysis.model.guarded, analysis.variableCount(), visit.work.watchdog);
    if (!coupling || !std::ranges::all_of(analysis.set.box(), isBounded)) return false;
    auto relaxation = std::make_unique<GridRelaxation>(std::move(*coupling), analysis.rows, visit.work.watchdog);
    if (!relaxation->isPromising()) return false;
    whole_ = relaxation->start(analysis.set.box());
    work_of_whole_ = relaxation->workOfStart();
    relaxation_ = std::move(relaxation);
    return true;
  }

  // Sifts and refines while the credit covers `next_work`. Returns whether finer cells would not help.
  bool improve(Sieve& sieve, Visit& visit, double& next_work) {
    Frontier& frontier = visit.frontier;
    while (credit_ >= next_work) {
      const bool is_first = sieve.grid == nullptr;
      GridRelaxation::Outcome outcome = relaxation_->sift(sieve, frontier.upperBound(), frontier.closingBound());
      credit_ -= outcome.work;
      next_work = tuning::kGrowthOfGrid * outcome.work;
      points_ = std::move(outcome.points);
      const bool is_closed = sieve.isEmpty() || sieve.lower >= frontier.closingBound();
      const bool has_paid = earn(visit, is_closed ? kInfinity : sieve.lower);
      // The very first grid is too coarse to gain much, but tells whether the second will.
      if (is_first &&
          ratioOfGaps(visit, sieve.lower + tuning::kGainOfHalving *
                                               std::min(outcome.error, frontier.upperBound() - sieve.lower)) >
              tuning::kLeastRatioOfGaps)
        credit_ = std::max(credit_, next_work);
      if (is_closed || points_.empty()) return true;
      if (has_paid) descend(visit);
      const double gap = frontier.upperBound() - sieve.lower;
      is_coarse_ = outcome.error > tuning::kErrorToRefine * gap;
      if (sieve.lower >= frontier.closingBound() || !is_coarse_ || !relaxation_->refine(sieve, gap)) return true;
    }
    return false;
  }

  [[nodiscard]] double ratioOfGaps(const Visit& visit, double lower) const {
    const double upper = visit.frontier.upperBound();
    return lower >= upper ? kInfinity : (upper - rival_) / (upper - lower);
  }

  bool earn(const Visit& visit, double lower) {
    const double ratio = ratioOfGaps(visit, lower);
    if (!(ratio > tuning::kLeastRatioOfGaps)) {
      ++failures_;
      return false;
    }
    failures_ /= 2;
    const double exponent = tuning::kSavingPerVariable * static_cast<double>(relaxation_->coupledCount());
    const double saved = std::pow(std::min(ratio, tuning::kMostRatioOfGaps), exponent) - 1;
    credit_ = std::min(credit_ + saved * workOfRegion(visit), tuning::kMostCredit);
    return true;
  }

  // The Lagrangian's minimizers are global ones on the grid, and nearly satisfy the rows.
  void descend(Visit& visit) {
    const std::uint64_t before = visit.work.local_search.cost();
    for (const RowPricing::Point& point : points_) {
      if (point.weight > tuning::kWeightOfStart) visit.work.local_search.run(point.x, false, visit.frontier);
    }
    credit_ -=
        tuning::kWorkOfDescentStep * static_cast<double>(visit.work.local_search.cost() - before) * workOfRegion(visit);
  }

  // What prices leave of the gap comes from mixing distant points. Parts them in the variable where they differ most.
  void chooseDivision(const Sieve& sieve) {
    if (is_coarse_ || !(sieve.lower > rival_)) return;
    double widest = 0;
    for (std::uint32_t i = 0; i < sieve.box.size(); ++i) {
      double mean = 0;
      double spread = 0;
      for (const RowPricing::Point& point : points_) mean += point.weight * point.x[i];
      for (const RowPricing::Point& point : points_) spread += point.weight * std::abs(point.x[i] - mean);
      if (!(spread > tuning::kLeastSpreadOfMixture * widthOf(sieve.box[i]))) continue;
      spread /= widthOf(whole_.box[i]);
      if (!(spread > widest) || !relaxation_->isNonlinear(i)) continue;
      widest = spread;
      division_ = {tuning::kHuge, i, mean};
    }
  }

  [[nodiscard]] const Sieve& latestAround(const Visit& visit) const {
    const auto found = std::ranges::find_if(
        kept_, [&](const Sieve& sieve) { return sieve.covers(visit.region.box, visit.frontier.upperBound()); });
    return found != kept_.end() ? *found : whole_;
  }

  void keep(const Sieve& sieve) {
    if (sieve.isEmpty()) return;
    kept_.push_front(sieve);
    std::size_t entries = 0;
    std::size_t count = 0;
    while (count < std::min(kept_.size(), tuning::kMostKeptGrids) && entries < tuning::kMostKeptEntries)
      entries += kept_[count++].grid->entryCount();
    kept_.resize(count);
  }

  std::unique_ptr<GridRelaxation> relaxation_;  // null if the model does not suit
  bool has_looked_ = false;
  Sieve whole_;
  bool is_whole_settled_ = false;
  double work_of_whole_ = 0;  // of its next grid
  std::deque<Sieve> kept_;    // the latest first
  double credit_ = 0;
  double failures_ = 0;

  // Of the last visit.
  std::uint64_t last_visit_ = 0;
  double rival_ = -kInfinity;  // the other rules' bound
  std::vector<RowPricing::Point> points_;
  bool is_coarse_ = false;
  Division division_;
};

}  // namespace

void addGridBound(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.has(Technique::Curves) || analysis.rows.count() > tuning::kMostRowsOfGrid ||
      static_cast<double>(analysis.variableCount()) < 2 * tuning::kLeastVariablesPerBucket) {
    return;
  }
  const auto rule = std::make_shared<GridBound>();
  rules.addReduction(Stage::Enclosing, "cells of a grid", Keeps::PointsBelowIncumbent,
                     [rule](Visit& visit) { return rule->reduce(visit); });
  rules.addBound(Stage::Tightening, "dynamic programming on a grid",
                 [rule](Visit& visit) { return rule->bound(visit); });
  rules.addBranching("split between grid points", [rule](const Visit& visit) { return rule->division(visit); });
}

}  // namespace polybb
