#include <fmt/format.h>

#include "methods/paper/box_constraints.hpp"
#include "methods/paper/first_order.hpp"
#include "methods/paper/paper_methods.hpp"
#include "methods/paper/rules.hpp"

namespace polybb {
namespace {

using paper::Rule;
using paper::Watch;

Watch watchOfBox(const Box& box, Frontier& frontier) {
  return {frontier, [&](const DebugSolution& solution) { return solution.liesIn(box); }};
}

bool holdsBox(const Box& outer, const Box& inner) {
  return std::ranges::equal(outer, inner, [](const auto& x, const auto& y) { return contains(x, y); });
}

// Interval branch and bound with linear constraints, the paper's baseline. Only midpoints give upper bounds, so it
// finds none on a tilted feasible set of lower dimension unless one happens to be feasible.
class Ibblc final : public SearchMethod {
 public:
  explicit Ibblc(const MethodInputs& inputs)
      : constraints_(inputs.model.domain, inputs.set, inputs.watchdog),
        bounds_(inputs.set.variableCount()),
        watchdog_(inputs.watchdog),
        counts_(inputs.settings.options.statistics),
        rows_are_exact_(
            std::ranges::all_of(inputs.model.domain.constraints, &Range::isExact, &LinearConstraint::range)),
        may_reduce_(rows_are_exact_ || !inputs.settings.options.all_minimizers) {}

  void cover(const Box& box, double lower, Frontier& frontier) override {
    Box part = constraints_.outerBox();
    for (std::size_t i = 0; i < part.size(); ++i) part[i] = meet(part[i], box[i]);
    const Watch watch = watchOfBox(box, frontier);
    if (watch.solution() != nullptr && !watch.solution()->liesIn(part)) watch.lost(Rule::FirstSubsets);
    if (std::ranges::none_of(part, isEmpty)) admit(std::move(part), lower, frontier);
  }

  void expand(const Subset& subset, Frontier& frontier) override {
    std::optional<std::array<Box, 2>> halves = bisect(subset.hull(), frontier);
    if (!halves) {
      frontier.stall(subset);
      return;
    }
    frontier.record(subset, Fate::Divided);
    for (Box& half : *halves) admit(std::move(half), subset.lower, frontier);
  }

  [[nodiscard]] bool canExpand(const Subset& subset) const override {
    const auto* region = std::get_if<Region>(&subset.shape);
    return region != nullptr && holdsBox(constraints_.outerBox(), region->box);
  }

  [[nodiscard]] std::uint64_t layout() const override { return 0x6962626c6331; }  // "ibblc1"

  [[nodiscard]] Statistics statistics() const override {
    return {{{"variables", constraints_.outerBox().size()}, {"inequalities", constraints_.inequalityCount()}},
            counts_.list()};
  }

  std::vector<std::string> describe(const Incumbent& incumbent) override {
    if (incumbent.x.size() != constraints_.outerBox().size()) return {};
    return {fmt::format(
        "The best point is exactly feasible. By its interval slacks it has class {} (F feasible, U undetermined, I "
        "infeasible, with the order of the least slack).",
        constraints_.label(Box(incumbent.x.begin(), incumbent.x.end())))};
  }

 private:
  std::optional<std::array<Box, 2>> bisect(Box box, Frontier& frontier) {
    CountedCall call = counts_.count(Rule::Division);
    const Watch watch = watchOfBox(box, frontier);
    for (const std::size_t i : widestFirst(box)) {
      const Interval side = box[i];
      const double middle = midpoint(side);
      if (middle == side.lower() || middle == side.upper()) continue;
      std::array<Box, 2> halves{box, std::move(box)};
      halves[0][i] = between(side.lower(), middle);
      halves[1][i] = between(middle, side.upper());
      call.succeededIf(true);
      const DebugSolution* solution = watch.solution();
      if (solution != nullptr && !solution->liesIn(halves[0]) && !solution->liesIn(halves[1])) {
        watch.lost(Rule::Division);
      }
      return halves;
    }
    return std::nullopt;
  }

  void admit(Box box, double lower, Frontier& frontier) {
    Subset subset;
    subset.lower = lower;
    Box& current = std::get<Region>(subset.shape).box;
    current = std::move(box);
    Box direction;
    // Each further round has fixed another variable.
    for (;;) {
      watchdog_.poll(FirstOrderBounds::workOfOneBound(frontier));
      ++frontier.subsets;
      const Watch watch = watchOfBox(current, frontier);
      if (const auto fate = bound(subset, current, watch, frontier)) {
        frontier.record(subset, *fate);
        return;
      }
      if (!may_reduce_) break;
      CountedCall call = counts_.count(Rule::Monotonicity);
      std::optional<Box> part = constraints_.reduce(current, bounds_.gradient(), direction);
      if (part && holdsBox(*part, current)) break;
      call.succeededIf(true);
      if (rows_are_exact_ && watch.solution() != nullptr && !(part && watch.solution()->liesIn(*part))) {
        watch.lost(Rule::Monotonicity, Keeps::Minimizers);
      }
      frontier.record(subset, part ? Fate::Reduced : Fate::Monotone, direction);
      if (!part) return;
      current = std::move(*part);
    }
    if (bounds_.isDownToRounding(frontier) && frontier.upperBound() <= subset.upper) {
      frontier.stall(std::move(subset));
    } else {
      frontier.keep(std::move(subset));
    }
  }

  // Returns the box's fate if it holds no minimizer.
  std::optional<Fate> bound(Subset& subset, const Box& box, const Watch& watch, Frontier& frontier) {
    if (isInfeasible(box)) {
      watch.bounded(Rule::Constraints, subset, Fate::Infeasible);
      return Fate::Infeasible;
    }
    if (const auto fate = paper::boundOnHull(bounds_, subset, box, frontier, counts_, watch)) return fate;
    Box centre(box.size());
    std::ranges::transform(box, centre.begin(), midpoint);
    const Interval value = paper::boundFromCentre(bounds_, subset, centre, box, frontier, counts_, watch);
    if (value.upper() < frontier.upperBound() && constraints_.classify(centre) != BoxClass::Infeasible) {
      CountedCall call = counts_.count(Rule::FeasiblePoint);
      if (const auto point = constraints_.feasibleMidpoint(box)) call.succeededIf(frontier.offer(*point));
    }
    if (paper::rejectAboveIncumbent(subset, frontier, counts_, watch)) return Fate::AboveIncumbent;
    return std::nullopt;
  }

  bool isInfeasible(const Box& box) {
    CountedCall call = counts_.count(Rule::Constraints);
    const bool is_infeasible = constraints_.classify(box) == BoxClass::Infeasible;
    call.succeededIf(is_infeasible);
    return is_infeasible;
  }

  BoxConstraints constraints_;
  FirstOrderBounds bounds_;
  Watchdog& watchdog_;
  paper::RuleCounts counts_;
  // A rounded irrational coefficient may have the wrong sign, or be gone, and so hide that its row blocks a move.
  // Bounds would survive a reduction, since they hold for the outer set, but the list of minimizers would not.
  bool rows_are_exact_;
  bool may_reduce_;
};

}  // namespace

std::unique_ptr<SearchMethod> makeIbblc(const MethodInputs& inputs) { return std::make_unique<Ibblc>(inputs); }

}  // namespace polybb
