#include "relax/separable/touch.hpp"
#include "rules/rule.hpp"

namespace polybb {
namespace {

// Gives each inner quantity the price that it has at the best local minimizer, which makes the objective separable.
// That closes the gap if each function less its price is least there, as in any convex composition.
// separateAtPrices() and proveLagrangianBound() hold for any prices, so the bound is sound.
class DualDecomposition {
 public:
  std::optional<double> operator()(Visit& visit) {
    Workspace& work = visit.work;
    const LocalSearch::Stationary& best = work.local_search.bestStationary();
    if (!(best.value < value_tried_) || !work.evaluator.differentiate(best.x)) return std::nullopt;
    value_tried_ = best.value;
    const Decomposition& objective = visit.analysis.objective;
    const std::optional<SeparableForm> form = separateAtPrices(objective, work.evaluator.adjoints());
    if (!form) return std::nullopt;
    Box box;
    std::vector<std::vector<Zone>> zones;
    for (const SeparableForm::Column& column : form->columns) {
      const Interval& range = box.emplace_back(work.enclosures.range(column.slot));
      auto found = column.isLinear() ? std::vector<Zone>() : findZones(column, range, work.watchdog);
      if (!found || !isBounded(range)) return std::nullopt;
      zones.push_back(std::move(*found));
    }
    const auto touch = [&](std::uint32_t j, const Zone& zone, double price) {
      if (const auto end = touchAtEnd(zone, price)) return *end;
      const double z = clampTo(zone.span, work.evaluator.slots()[form->columns[j].slot]);
      Touch found{z, jetOfColumn(form->columns[j], Interval(z))};
      moveTouch(form->columns[j], zone, price, 0, found, work.watchdog);
      return found;
    };
    LagrangianBound bound;
    proveLagrangianBound(*form, rowsOf(*form, objective, visit.analysis.rows), best.multipliers, box, zones, touch,
                         bound);
    return bound.value;
  }

 private:
  double value_tried_ = kInfinity;
};

}  // namespace

void addDualDecomposition(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.descendsSparsely() && !analysis.separable && analysis.objective.constraints.empty())
    rules.addBound(Stage::Enclosed, "dual decomposition", DualDecomposition());
}

}  // namespace polybb
