#include "methods/spatial/stored_regions.hpp"

#include <bit>

#include "rules/rule.hpp"
#include "structure/vertices/shapes.hpp"
#include "support/hash.hpp"

namespace polybb {

namespace {

std::uint64_t mixEnds(std::uint64_t hash, const Interval& x) {
  return mix(mix(hash, std::bit_cast<std::uint64_t>(x.lower())), std::bit_cast<std::uint64_t>(x.upper()));
}

std::uint64_t mixFunction(std::uint64_t hash, const Unary& function) {
  return mixEnds(mix(mix(hash, static_cast<std::uint64_t>(function.op)), function.power), function.exponent);
}

std::uint64_t mixTape(std::uint64_t hash, const Tape& tape) {
  for (const Tape::Step& step : tape.steps)
    hash = mix(mix(mix(hash, static_cast<std::uint64_t>(step.op)), step.a), step.b);
  for (const Tape::Term& term : tape.terms) hash = mixEnds(mix(hash, term.slot), term.coefficient);
  for (const Unary& function : tape.functions) hash = mixFunction(hash, function);
  return hash;
}

}  // namespace

// The written objective fixes the exact numbers and the order of the blocks. The tape shows what this release has made
// of it.
std::uint64_t layoutOfRegions(const Analysis& analysis) {
  constexpr std::uint64_t kRevision = 3;  // raise it when a field of Region gets another meaning
  const Formula& written = analysis.model.guarded;
  std::uint64_t hash = mixTape(mix(written.graph.hashInOrder(written.root), kRevision), analysis.objective.tape);
  // Regions name facets by their numbers, which earlier releases gave in another order.
  if (std::ranges::any_of(analysis.model.domain.hulls, isLargeHull)) hash = mix(hash, 1);
  for (const Curve& curve : analysis.objective.curves)
    hash = mixTape(mixFunction(hash, curve.elementary().value_or(Unary())), curve.tape());
  return analysis.shapes && analysis.shapes->simplex ? mix(hash, analysis.shapes->simplex->checksum()) : hash;
}

bool fitsModel(const Region& region, const Analysis& analysis) {
  const Decomposition& objective = analysis.objective;
  const auto is_inner = [&](std::uint32_t slot) {
    return slot >= objective.variableCount() && slot < objective.slotCount() && objective.feeds_nonlinear[slot] != 0;
  };
  const auto is_facet = [&](std::uint32_t facet) { return analysis.facets.exists(facet); };
  const auto is_share = [](float hint) { return hint >= 0 && hint <= 1; };
  constexpr auto kQuantity = &Region::Restriction::quantity;
  const std::uint32_t split = region.split_quantity;
  if (region.simplex && !(analysis.shapes && analysis.shapes->simplex && split == 0 && region.split_facets.empty() &&
                          region.simplex->canStartFrom(analysis.shapes->simplex->vertices().count)))
    return false;
  return !region.part && (!region.claim || (split == kByBlocks && !region.claim->is_inside)) &&
         contains(analysis.set.box(), region.box) && std::ranges::all_of(region.restrictions, is_inner, kQuantity) &&
         std::ranges::adjacent_find(region.restrictions, std::greater_equal(), kQuantity) ==
             region.restrictions.end() &&
         (split == kByBlocks ? !analysis.blocks.parts.empty() : split < region.box.size() || is_inner(split)) &&
         std::isfinite(region.split_at) && std::ranges::all_of(region.split_facets, is_facet) &&
         std::ranges::all_of(region.ceded_facets, is_facet) && std::ranges::all_of(region.warm.reference, is_share);
}

}  // namespace polybb
