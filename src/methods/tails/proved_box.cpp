#include "methods/tails/proved_box.hpp"

#include <fmt/core.h>

#include "methods/spatial/inner_search.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

// The number next to `x` on that side which has no digit below 10^exponent, to the nearest double.
double roundedOutward(double x, int exponent, double sign) {
  const double digits = sign * std::ceil(sign * x / std::pow(10.0, exponent));
  return nearestDouble(parseDecimal(fmt::format("{:.0f}e{}", digits, exponent)).value());
}

Box decimalBoxAround(Box box, std::span<const double> centre, double width) {
  for (std::size_t i = 0; i < box.size(); ++i) {
    const double x = clampTo(between(-tuning::kReach, tuning::kReach), centre[i]);
    const double radius = width * std::max(1.0, std::abs(x));
    const auto exponent = static_cast<int>(std::floor(std::log10(radius)));
    const double lower = std::isinf(box[i].lower()) ? roundedOutward(x - radius, exponent, -1) : box[i].lower();
    const double upper = std::isinf(box[i].upper()) ? roundedOutward(x + radius, exponent, 1) : box[i].upper();
    box[i] = between(lower, upper);
  }
  return box;
}

bool closesGapIn(Box box, const MethodInputs& inputs, std::uint64_t most_subsets, Frontier& frontier,
                 bool ends_at_point = false) {
  for (Interval& side : box)
    side = between(std::nextafter(side.lower(), -kLargest), std::nextafter(side.upper(), kLargest));
  const FeasibleSet set = inputs.set.within(box, inputs.model.domain, inputs.watchdog, true);
  if (set.isEmpty()) return false;
  Settings settings = InnerSearch::settingsFor(inputs.settings, Gap::askedBy(inputs.settings.options));
  settings.disabled_techniques = inputs.settings.disabled_techniques;
  InnerSearch search({inputs.model, set, settings, inputs.watchdog}, frontier.incumbent());
  while (!search.isOver() && frontier.subsets < most_subsets && !(ends_at_point && frontier.upperBound() < kInfinity)) {
    search.step(frontier);
    frontier.adopt(search.best());
  }
  return frontier.incumbent().value < frontier.cutoff().level && search.lower() >= frontier.closingBound();
}

}  // namespace

bool closesGapOnSlice(const MethodInputs& inputs, const Box& box, Frontier& frontier) {
  const std::uint64_t most_subsets = frontier.subsets + tuning::kMostProvedBoxSubsets;
  return closesGapIn(box, inputs, std::min(most_subsets, inputs.settings.options.subset_limit), frontier);
}

bool findFirstPoint(const MethodInputs& inputs, std::span<const double> centre, std::uint64_t subsets,
                    Frontier& frontier) {
  const std::uint64_t most_subsets = std::min(frontier.subsets + subsets, inputs.settings.options.subset_limit);
  for (const double width : tuning::kProvedWidths) {
    const Box box = decimalBoxAround(inputs.set.box(), centre, width);
    if (frontier.upperBound() < kInfinity || frontier.subsets >= most_subsets) break;
    if (std::ranges::none_of(box, isEmpty)) closesGapIn(box, inputs, most_subsets, frontier, true);
  }
  return frontier.upperBound() < kInfinity;
}

// A box stays proved when the incumbent improves, since the closing bound never rises.
std::optional<Box> findProvedBox(const MethodInputs& inputs, std::vector<double> centre, Frontier& frontier) {
  const std::uint64_t size = inputs.model.guarded.graph.size() * (centre.size() + tuning::kVariablesOfOverhead);
  const std::uint64_t allowed =
      std::clamp(tuning::kProvedBoxWork / size, tuning::kLeastProvedBoxSubsets, tuning::kMostProvedBoxSubsets);
  std::optional<Box> proved;
  std::uint64_t most_subsets = 0;
  const auto allow_more = [&] {
    most_subsets = std::min(frontier.subsets + allowed, inputs.settings.options.subset_limit);
  };
  const auto proves = [&](double width) {
    if (frontier.incumbent().x.size() == centre.size()) centre = frontier.incumbent().x;
    Box box = decimalBoxAround(inputs.set.box(), centre, width);
    if (std::ranges::any_of(box, isEmpty) || !closesGapIn(box, inputs, most_subsets, frontier)) return false;
    proved = std::move(box);
    return true;
  };
  allow_more();
  if (std::ranges::all_of(tuning::kProvedWidths, proves) || proved) return proved;
  allow_more();
  proves(tuning::kNarrowProvedWidth);
  return proved;
}

}  // namespace polybb
