#include "methods/auto/stored_regions.hpp"

#include <bit>

#include "methods/auto/rule.hpp"

namespace polybb {

// Hashes the steps, and their values at a point that has no symmetry. Checkpoints store the result, so any change here
// makes a resumed search take up their regions by the boxes alone.
std::uint64_t layoutOfRegions(const Analysis& analysis, Watchdog& watchdog) {
  constexpr std::uint64_t kRevision = 1;  // raise it when a field of Region gets another meaning
  std::vector<double> probe;
  for (const Interval& side : analysis.set.box()) {
    const double share = 1 / (2.3 + static_cast<double>(probe.size()));
    probe.push_back((1 - share) * side.lower() + share * side.upper());
  }
  PointEvaluator evaluator(analysis.objective, watchdog);
  evaluator.value(probe);
  std::uint64_t hash = 0;
  for (std::uint32_t slot = 0; slot < analysis.objective.slotCount(); ++slot) {
    const Tape::Step& step = analysis.objective.tape.steps[slot];
    const double value = evaluator.slots()[slot];
    const auto rounded = std::bit_cast<std::uint32_t>(std::abs(value) < 1e30 ? static_cast<float>(value) : 0.0F);
    for (const std::uint32_t word : {static_cast<std::uint32_t>(step.op), step.a, step.b, rounded}) {
      hash = (hash ^ word) * 0x100000001B3U + (hash >> 40U);
    }
  }
  return hash + kRevision;
}

bool fitsModel(const Region& region, const Analysis& analysis) {
  const Decomposition& objective = analysis.objective;
  const auto is_inner = [&](std::uint32_t slot) {
    return slot >= objective.variableCount() && slot < objective.slotCount() && objective.feeds_nonlinear[slot] != 0;
  };
  const auto is_facet = [&](std::uint32_t facet) { return analysis.facets.exists(facet); };
  const auto is_share = [](float hint) { return hint >= 0 && hint <= 1; };
  const auto is_part = [](const Interval& whole, const Interval& side) { return contains(whole, side); };
  constexpr auto kQuantity = &Region::Restriction::quantity;
  const std::uint32_t split = region.split_quantity;
  return std::ranges::equal(analysis.set.box(), region.box, is_part) &&
         std::ranges::all_of(region.restrictions, is_inner, kQuantity) &&
         std::ranges::adjacent_find(region.restrictions, std::greater_equal(), kQuantity) ==
             region.restrictions.end() &&
         (split == kByBlocks ? !analysis.blocks.parts.empty() : split < region.box.size() || is_inner(split)) &&
         std::isfinite(region.split_at) && std::ranges::all_of(region.split_facets, is_facet) &&
         std::ranges::all_of(region.ceded_facets, is_facet) && std::ranges::all_of(region.hints, is_share);
}

}  // namespace polybb
