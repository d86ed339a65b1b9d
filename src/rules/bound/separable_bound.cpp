// The rules that share the separable relaxation.
#include "relax/separable/frank_wolfe.hpp"
#include "relax/separable/range_optimizer.hpp"
#include "rules/rule.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

class SeparableRules {
 public:
  SeparableRules(const Analysis& analysis, Watchdog& watchdog)
      : SeparableRules(analysis, rowsOf(analysis.separable->form, analysis.objective, analysis.rows), watchdog) {}
  SeparableRules(const Analysis& analysis, const IntervalRows& rows, Watchdog& watchdog)
      : form_(analysis.separable->form),
        relaxation_(*analysis.separable, rows, watchdog),
        optimizer_(form_, relaxation_, watchdog),
        descent_(form_, analysis.objective, rows, analysis.set.box(), watchdog) {}

  // proveLagrangianBound() says why this is sound.
  std::optional<double> bound(Visit& visit) {
    if (std::exchange(visit_, visit.number) != visit.number) {
      rounds_ = 0;
      relaxation_.restoreBasis(visit.warmStart().basis);
    }
    Box box;
    for (const SeparableForm::Column& column : form_.columns) {
      const Interval& range = visit.work.enclosures.range(column.slot);
      box.push_back(column.slot < visit.region.box.size() ? meet(range, visit.region.box[column.slot]) : range);
    }
    if (std::ranges::any_of(box, isEmpty)) return kInfinity;
    is_solved_ = std::ranges::all_of(box, [](const Interval& side) { return magnitude(side) < tuning::kLarge; });
    if (!is_solved_) return std::nullopt;
    const Frontier& frontier = visit.frontier;
    const double tolerance = std::max(tuning::kLeastPerturbation, tuning::kPerturbationOfGap * frontier.allowedGap());
    lower_before_ = visit.lower;
    const double bound = relaxation_.solve(std::move(box), {frontier.upperBound(), frontier.closingBound(), tolerance});
    relaxation_.storeBasis(visit.warmStart().basis);
    return bound;
  }

  // It descends from every relaxed minimizer that beats the incumbent, and from a falling share of the others.
  bool offerSolution(Visit& visit) {
    if (!hasSolution()) return false;
    Frontier& frontier = visit.frontier;
    std::vector<double> z = relaxation_.solution();
    ++frontier.points;
    const bool is_due =
        static_cast<double>(descents_) < tuning::kEarlyDescents * std::sqrt(static_cast<double>(visit.number));
    if (!is_due && !LocalSearch::isWorthProving(descent_.valueAt(z), frontier)) return true;
    ++descents_;
    const double promise =
        descent_.descend(z, std::max(tuning::kLeastPerturbation, tuning::kGainWorthProving * frontier.allowedGap()));
    LocalSearch& search = visit.work.local_search;
    if (!LocalSearch::isWorthProving(descent_.valueAt(z), frontier) || search.skipsPromisingPoint()) return true;
    z.resize(visit.region.box.size());
    // That method zigzags toward a minimizer that is no vertex, so a second-order one finishes.
    if (visit.analysis.descendsSparsely()) search.offer(z, frontier);
    if (!visit.analysis.descendsSparsely() || promise > frontier.allowedGap()) search.run(z, true, frontier);
    return true;
  }

  // narrowByLagrangian() has the proof.
  Effect narrowByPrices(Visit& visit) const {
    if (!is_solved_) return Effect::Skipped;
    for (std::uint32_t j = 0; j < form_.columns.size(); ++j) {
      if (!narrowColumn(visit, j, relaxation_.narrowed(j, visit.frontier.upperBound())))
        return Effect::NoneBelowIncumbent;
    }
    return Effect::Done;
  }

  // Minimizes and maximizes the factors, whose ranges make the error of McCormick's inequalities, and in the first
  // region all forms. boundOfSum() and boundOfQuotient() have the proofs.
  Effect optimizeRanges(Visit& visit) {
    if (!is_solved_) return Effect::Skipped;
    std::vector<std::uint32_t> columns;
    const bool recurs = form_.products.size() <= tuning::kMostProductsForObbt;
    if (visit.is_root && rounds_ == 0 && form_.forms.size() <= tuning::kMostFormsForObbt) columns = form_.forms;
    for (const SeparableForm::Product& product : std::span(form_.products).first(recurs ? form_.products.size() : 0)) {
      columns.insert(columns.end(), {product.first.column, product.second.column});
    }
    std::ranges::sort(columns);
    columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
    if (!columns.empty()) optimizer_.restart();
    for (const std::uint32_t j : columns) {
      if (!narrowColumn(visit, j, optimizer_.optimized(j, recurs && !form_.products.empty())))
        return Effect::NoneBelowIncumbent;
    }
    const double gap = visit.frontier.upperBound() - visit.lower;
    const bool has_gained = visit.lower - lower_before_ > tuning::kGainToRepeat * gap;
    const int most = visit.is_root ? tuning::kMostRootRounds : tuning::kMostSeparableRounds;
    const bool repeats = ++rounds_ < most && has_gained && visit.lower < visit.frontier.closingBound();
    return repeats ? Effect::Restart : columns.empty() ? Effect::Skipped : Effect::Done;
  }

  // The column that lies furthest above its envelope (Falk and Soland), or a factor of the product that is furthest
  // off.
  [[nodiscard]] Division divide(const Visit& visit) const {
    if (!hasSolution()) return {};
    const std::vector<double>& z = relaxation_.solution();
    Division best;
    const auto consider = [&](std::uint32_t j, double gap, double pull, double middle) {
      const Interval range = rangeOf(visit, j);
      const double at = (1 - pull) * clampTo(range, z[j]) + pull * middle;
      if (gap > best.score && at > range.lower() && at < range.upper()) best = {gap, form_.columns[j].slot, at};
    };
    for (std::uint32_t j = 0; j < z.size(); ++j)
      consider(j, relaxation_.gapOf(j), tuning::kPullToMiddle, midpoint(rangeOf(visit, j)));
    for (const auto& [result, first, second, is_quotient] : form_.products) {
      const double weight = is_quotient ? magnitude(form_.columns[first.column].cost) / std::abs(second.roughlyAt(z))
                                        : magnitude(form_.columns[result.column].cost);
      const double gap = weight * std::abs(result.roughlyAt(z) - first.roughlyAt(z) * second.roughlyAt(z));
      const auto share_left = [&](std::uint32_t j) { return widthOf(rangeOf(visit, j)) / first_widths_[j]; };
      // A quotient's error grows with the ratio of its denominator's ends, so a wide one is divided geometrically.
      const Interval factor = second.scale * rangeOf(visit, second.column) + second.shift;
      if (is_quotient && magnitude(factor) > tuning::kSpreadOfDenominator * enclosure::abs(factor).lower()) {
        const double mean = std::copysign(std::sqrt(factor.lower() * factor.upper()), factor.lower());
        consider(second.column, gap, 1, (mean - second.shift.upper()) / second.scale.upper());
      }
      const std::uint32_t j = share_left(first.column) > share_left(second.column) ? first.column : second.column;
      consider(j, gap, tuning::kPullOfFactorToMiddle, midpoint(rangeOf(visit, j)));
    }
    // It knows better than the rules that go by widths, unless it has found no gap to speak of.
    const bool explains_gap = best.score > tuning::kUnexplainedGap * std::min(visit.frontier.upperBound() - visit.lower,
                                                                              visit.frontier.allowedGap());
    best.score = explains_gap ? kLargest : 0;
    return best;
  }

  void noteFirstWidths(const Visit& visit) {
    if (!first_widths_.empty() && !visit.is_root) return;
    first_widths_.clear();
    for (std::uint32_t j = 0; j < form_.columns.size(); ++j)
      first_widths_.push_back(widthOf(rangeOf(visit, j)) + tuning::kTiny);
  }

 private:
  [[nodiscard]] bool hasSolution() const { return is_solved_ && !relaxation_.solution().empty(); }

  [[nodiscard]] Interval rangeOf(const Visit& visit, std::uint32_t column) const {
    const std::uint32_t slot = form_.columns[column].slot;
    return slot < visit.region.box.size() ? visit.region.box[slot] : visit.work.enclosures.range(slot);
  }

  // A product's own column follows from its factors, so it is not stored.
  bool narrowColumn(Visit& visit, std::uint32_t column, const Interval& range) const {
    const std::uint32_t slot = form_.columns[column].slot;
    if (isEmpty(range) || slot < visit.region.box.size()) return visit.narrow(slot, range);
    if (visit.analysis.objective.feeds_nonlinear[slot] == 0 || contains(range, relaxation_.box()[column])) return true;
    return visit.narrow(slot, range) && visit.work.enclosures.narrow(slot, range);
  }

  const SeparableForm& form_;
  SeparableRelaxation relaxation_;
  RangeOptimizer optimizer_;
  FrankWolfe descent_;
  std::uint64_t descents_ = 0;
  bool is_solved_ = false;  // in this round
  std::uint64_t visit_ = 0;
  int rounds_ = 0;
  double lower_before_ = 0;
  std::vector<double> first_widths_;
};

}  // namespace

void addSeparableBound(const Analysis& analysis, Workspace& work, Rules& rules) {
  if (!analysis.separable) return;
  const auto shared = std::make_shared<SeparableRules>(analysis, work.watchdog);
  rules.addBound(Stage::Relaxing, "separable bound", [shared](Visit& visit) { return shared->bound(visit); });
  rules.addPointFinder(Stage::Candidate, "separable minimizer",
                       [shared](Visit& visit) { return shared->offerSolution(visit); });
  rules.addReduction(Stage::Tightening, "Lagrangian tightening", Keeps::PointsBelowIncumbent,
                     [shared](Visit& visit) { return shared->narrowByPrices(visit); });
  rules.addReduction(Stage::Tightening, "OBBT of forms", Keeps::PointsBelowIncumbent,
                     [shared](Visit& visit) { return shared->optimizeRanges(visit); });
  rules.addBranching("split at the relaxed point", [shared](const Visit& visit) {
    shared->noteFirstWidths(visit);
    return shared->divide(visit);
  });
}

}  // namespace polybb
