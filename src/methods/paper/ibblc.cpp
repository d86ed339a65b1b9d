#include <fmt/format.h>

#include "methods/paper/box_constraints.hpp"
#include "methods/paper/first_order.hpp"
#include "methods/paper/paper_methods.hpp"

namespace polybb {
namespace {

// Interval branch and bound with linear constraints, the paper's baseline. Only midpoints give upper bounds, so it
// finds none on a tilted feasible set of lower dimension unless one happens to be feasible.
class Ibblc final : public SearchMethod {
 public:
  explicit Ibblc(const MethodInputs& inputs)
      : constraints_(inputs.model.domain, inputs.set, inputs.watchdog),
        bounds_(inputs.model, inputs.set.variableCount()),
        watchdog_(inputs.watchdog) {}

  void cover(const Box& box, double lower, Frontier& frontier) override {
    Box part = constraints_.outerBox();
    for (std::size_t i = 0; i < part.size(); ++i) part[i] = meet(part[i], box[i]);
    if (std::ranges::none_of(part, isEmpty)) admit(std::move(part), lower, frontier);
  }

  void expand(const Subset& subset, Frontier& frontier) override {
    Box left = subset.hull();
    for (const std::size_t i : widestFirst(left)) {
      const Interval side = left[i];
      const double middle = midpoint(side);
      if (middle == side.lower() || middle == side.upper()) continue;
      frontier.record(subset, Fate::Divided);
      Box right = left;
      left[i] = between(side.lower(), middle);
      right[i] = between(middle, side.upper());
      admit(std::move(left), subset.lower, frontier);
      admit(std::move(right), subset.lower, frontier);
      return;
    }
    frontier.stall(subset);
  }

  [[nodiscard]] bool canExpand(const Subset& subset) const override {
    const auto* region = std::get_if<Region>(&subset.shape);
    return region != nullptr && region->box.size() == constraints_.outerBox().size();
  }

  [[nodiscard]] std::uint64_t layout() const override { return 0x6962626c6331; }  // "ibblc1"

  std::vector<std::string> describe(const Incumbent& incumbent) override {
    if (incumbent.x.size() != constraints_.outerBox().size()) return {};
    return {fmt::format(
        "The best point is exactly feasible. By its interval slacks it has class {} (F feasible, U undetermined, I "
        "infeasible, with the order of the least slack).",
        constraints_.label(Box(incumbent.x.begin(), incumbent.x.end())))};
  }

 private:
  void admit(Box box, double lower, Frontier& frontier) {
    Subset subset;
    subset.lower = lower;
    Box& current = std::get<Region>(subset.shape).box;
    current = std::move(box);
    Box direction;
    // Each further round has fixed another variable.
    for (;;) {
      watchdog_.poll(bounds_.workOfOneBound());
      ++frontier.subsets;
      if (const auto fate = bound(subset, current, frontier)) {
        frontier.record(subset, *fate);
        return;
      }
      std::optional<Box> part = constraints_.reduce(current, bounds_.gradient(), direction);
      if (part && std::ranges::equal(*part, current, [](const auto& x, const auto& y) { return contains(x, y); }))
        break;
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
  std::optional<Fate> bound(Subset& subset, const Box& box, Frontier& frontier) {
    if (constraints_.classify(box) == BoxClass::Infeasible) return Fate::Infeasible;
    if (const auto fate = bounds_.boundOnHull(subset, box, frontier)) return fate;
    Box centre(box.size());
    std::ranges::transform(box, centre.begin(), midpoint);
    const Interval value = bounds_.boundFromCentre(subset, centre, box, frontier);
    if (value.upper() < frontier.upperBound() && constraints_.classify(centre) != BoxClass::Infeasible) {
      if (const auto point = constraints_.feasibleMidpoint(box)) frontier.offer(*point);
    }
    if (isAboveIncumbent(subset, frontier)) return Fate::AboveIncumbent;
    return std::nullopt;
  }

  BoxConstraints constraints_;
  FirstOrderBounds bounds_;
  Watchdog& watchdog_;
};

}  // namespace

std::unique_ptr<SearchMethod> makeIbblc(const MethodInputs& inputs) { return std::make_unique<Ibblc>(inputs); }

}  // namespace polybb
