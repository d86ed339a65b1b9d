#include "methods/auto/block_search.hpp"

#include "expr/point_value.hpp"
#include "methods/auto/auto_method.hpp"
#include "methods/auto/tuning.hpp"
#include "search/search.hpp"
#include "search/statistics.hpp"

namespace polybb {
namespace {

Settings settingsForBlocks(const Settings& whole, std::size_t block_count, const Frontier& frontier) {
  const double allowed = frontier.upperBound() < kInfinity ? frontier.allowedGap() : whole.options.abs_gap;
  Settings settings;
  settings.options.abs_gap = tuning::kGapOfBlocks * allowed / static_cast<double>(block_count);
  settings.options.all_minimizers = whole.options.all_minimizers;
  settings.options.statistics = whole.options.statistics;
  settings.disabled_techniques = whole.disabled_techniques | static_cast<std::uint32_t>(Technique::Blocks);
  settings.keeps_closed_subsets = true;
  return settings;
}

void watchPart(Search& search, const DebugSolution& whole, const Blocks::Block& block, const Model& model) {
  ExactPoint part;
  for (const std::uint32_t i : block.variables) part.push_back(whole.point()[i]);
  if (const auto value = valueAt(model.objective.graph, model.objective.root, part)) {
    search.watch(DebugSolution(std::move(part), *value));
  }
}

// Nothing if no subset is left.
std::optional<Box> hullOfRemains(const Search& search) {
  std::optional<Box> hull;
  for (const SubsetList* list : {&search.open(), &search.stalled(), &search.closed()}) {
    for (const Entry& entry : *list) {
      const Box& box = std::get<Region>(entry.subset.shape).box;
      if (!hull) hull = box;
      std::ranges::transform(*hull, box, hull->begin(),
                             [](const Interval& a, const Interval& b) { return join(a, b); });
    }
  }
  return hull;
}

}  // namespace

double searchBlocks(const MethodInputs& inputs, const Blocks& blocks, Box& box, Frontier& frontier,
                    std::vector<RuleStatistics>& counts) {
  const Settings settings = settingsForBlocks(inputs.settings, blocks.parts.size(), frontier);
  std::uint64_t subsets_left = std::min(tuning::kMostSubsetsOfBlocks, inputs.settings.options.subset_limit);
  double lower = enclose(blocks.constant).lower();
  std::vector<double> best = midpoints(box);

  for (const Blocks::Block& block : blocks.parts) {
    const Model model = modelOf(block, inputs.model.objective, inputs.set);
    const FeasibleSet set(model.domain, inputs.watchdog);
    const std::unique_ptr<SearchMethod> method = makeAuto({model, set, settings, inputs.watchdog});
    Search search(model, settings);
    if (frontier.debug_solution) watchPart(search, *frontier.debug_solution, block, model);
    search.useMethod(*method, Entry::kHullOnly + 1, set.box());
    search.add(Entry::ofHull(set.box(), -kInfinity));
    const Frontier& own = search.frontier();
    do {
      search.step();
    } while (!search.open().empty() && own.subsets < subsets_left);

    subsets_left -= std::min(subsets_left, own.subsets);
    frontier.subsets += own.subsets;
    frontier.points += own.points;
    if (settings.options.statistics) addUp(counts, method->statistics().rules);
    if (own.debug_solution && !own.debug_solution->suspect().empty()) {
      frontier.debug_solution->reportLoss(own.debug_solution->suspect(), Keeps::Minimizers, frontier.upperBound());
    }
    const std::optional<Box> hull = hullOfRemains(search);
    if (!hull) return kInfinity;  // the block is defined nowhere
    lower = addDown(lower, search.lowerBound());
    for (std::size_t j = 0; j < block.variables.size(); ++j) {
      box[block.variables[j]] = meet(box[block.variables[j]], (*hull)[j]);
      if (!own.incumbent().x.empty()) best[block.variables[j]] = own.incumbent().x[j];
    }
  }
  if (const auto point = inputs.set.pointNear(best, inputs.watchdog)) frontier.offer(*point);
  return lower;
}

}  // namespace polybb
