#include "methods/spatial/inner_search.hpp"

#include "methods/spatial/auto_method.hpp"
#include "support/technique.hpp"

namespace polybb {

Settings InnerSearch::settingsFor(const Settings& outer, Gap gap) {
  Settings settings;
  settings.options.abs_gap = gap.absolute;
  settings.options.rel_gap = gap.relative;
  settings.options.statistics = outer.options.statistics;
  settings.options.subsets = outer.options.subsets == Subsets::Polytopes ? Subsets::Polytopes : Subsets::Boxes;
  settings.disabled_techniques = outer.disabled_techniques | static_cast<std::uint32_t>(Technique::Blocks);
  return settings;
}

InnerSearch::InnerSearch(const MethodInputs& inputs, const Incumbent& known) : search_(inputs.model, inputs.settings) {
  search_.adopt(known);
  if (inputs.set.isEmpty()) return;
  method_ = makeAuto(inputs);
  search_.useSet(inputs.set);
  search_.useMethod(*method_, Entry::kHullOnly + 1, inputs.set.box());
  search_.add(Entry::ofHull(inputs.set.box(), -kInfinity));
}

void InnerSearch::step(Frontier& outer) {
  const Frontier& own = search_.frontier();
  const auto [subsets, points] = std::pair(own.subsets, own.points);
  search_.step();
  outer.subsets += own.subsets - subsets;
  outer.points += own.points - points;
}

}  // namespace polybb
