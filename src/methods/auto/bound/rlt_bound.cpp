#include "methods/auto/rule.hpp"

namespace polybb {
namespace {

// A second relaxation of a quadratic objective, less multiples of bound-factor products; RltProducts says why that is
// sound. The multiples are found for the whole feasible set once the search has proved hard, and refined twice.
class RltBound {
 public:
  explicit RltBound(Watchdog& watchdog) : relaxation_(watchdog) {}

  std::optional<double> operator()(Visit& visit) {
    const std::size_t charged = std::max(visit.analysis.variableCount(), tuning::kLeastVariablesCharged);
    if (attempts_ < tuning::kRltSweeps.size() &&
        visit.number >= tuning::kRltSweeps[attempts_] / tuning::kSweepsPerRegion * charged) {
      findProducts(visit.analysis, tuning::kRltSweeps[attempts_++], visit.work.watchdog);
    }
    if (products_.empty()) return std::nullopt;
    const double upper = visit.frontier.upperBound();
    const double gap = upper - visit.lower < kInfinity ? upper - visit.lower : 0;
    const double lower = relaxation_.solve(
        visit.enclosed(),
        {.reference = visit.reference,
         .cutoff = upper,
         .tolerance = tuning::kToleranceOfAllowedGap * visit.frontier.allowedGap() + tuning::kToleranceOfGap * gap,
         .products = &products_});
    if (lower >= visit.round.relaxed_bound) {
      visit.round.relaxed_bound = lower;
      visit.round.solved = relaxation_.hasSolution() ? &relaxation_ : nullptr;
    }
    return lower;
  }

 private:
  void findProducts(const Analysis& analysis, int sweeps, Watchdog& watchdog) {
    Region whole;
    whole.box = analysis.set.box();
    RowActivity rows(analysis.rows, watchdog);
    Enclosures enclosures(analysis.objective, watchdog);
    Constraints constraints;
    if (!rows.assign(whole.box, true) || !enclosures.assign(whole, true) ||
        enclosures.frame().size() > tuning::kMostVariablesForRlt || !describe({whole, rows, enclosures}, constraints)) {
      return;
    }
    dense::Vector centre;
    dense::setZero(centre, constraints.size());
    QuadraticModel model;
    Underestimate parts;
    underestimate(enclosures, {centre}, model, parts, watchdog);
    if (!model.isUsable()) return;
    const std::vector<BoundProduct> found = findRltMultipliers(model, constraints, sweeps, watchdog);
    if (!found.empty()) products_ = RltProducts(found, enclosures.frame());
  }

  Relaxation relaxation_;
  RltProducts products_;
  std::size_t attempts_ = 0;
};

}  // namespace

void addRltBound(const Analysis& analysis, Workspace& work, Rules& rules) {
  if (analysis.has(Technique::Rlt) && analysis.has(Technique::Relaxation) && analysis.objective.isQuadratic() &&
      std::ranges::all_of(analysis.set.rows(), &Range::isEquation, &LinearConstraint::range)) {
    rules.addBound(Stage::Relaxing, "RLT bound", RltBound(work.watchdog));
  }
}

}  // namespace polybb
