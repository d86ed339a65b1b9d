#include "methods/spatial/block_solver.hpp"

#include "expr/point_value.hpp"
#include "methods/spatial/auto_method.hpp"
#include "methods/spatial/inner_search.hpp"
#include "primal/crossover.hpp"
#include "search/search.hpp"
#include "support/hash.hpp"
#include "support/statistics.hpp"

namespace polybb {
namespace {

Settings settingsForBlock(const Settings& whole, double gap) {
  Settings settings = InnerSearch::settingsFor(whole, {gap, Options().rel_gap});
  settings.options.all_minimizers = whole.options.all_minimizers;
  settings.keeps_closed_subsets = true;
  return settings;
}

void watchPart(Search& search, const DebugSolution& whole, const Blocks::Block& block, const Model& model) {
  ExactPoint part;
  for (const std::uint32_t i : block.variables) part.push_back(whole.point()[i]);
  if (const auto value = valueAt(model.guarded.graph, model.guarded.root, part)) {
    search.watch(DebugSolution(std::move(part), *value));
  }
}

// Empty if no subset is left.
Box hullOfRemains(const Search& search) {
  Box hull;
  for (const SubsetList* list : {&search.open(), &search.stalled(), &search.closed()}) {
    for (const Entry& entry : *list) {
      const Box box = entry.subset.hull();
      if (hull.empty()) hull = box;
      std::ranges::transform(hull, box, hull.begin(), [](const Interval& a, const Interval& b) { return join(a, b); });
    }
  }
  return hull;
}

}  // namespace

BlockSolver::BlockSolver(const MethodInputs& whole, const Blocks::Block& block, double gap)
    : block_(block),
      watchdog_(whole.watchdog),
      settings_(settingsForBlock(whole.settings, gap)),
      model_(modelOf(block, whole.model, whole.set)),
      set_(model_.domain, watchdog_),
      frontier_(std::make_unique<Frontier>(model_, Gap{gap, 0})) {
  frontier_->useSet(set_);
}

void BlockSolver::setGap(double gap) {
  auto renewed = std::make_unique<Frontier>(model_, Gap{gap, 0});
  renewed->useSet(set_);
  renewed->adopt(frontier_->incumbent());
  frontier_ = std::move(renewed);
  if (gap < settings_.options.abs_gap) solved_.reset();
  settings_.options.abs_gap = gap;
}

void BlockSolver::learn(std::span<const double> point) {
  std::vector<double> part;
  for (const std::uint32_t i : block_.variables) part.push_back(point[i]);
  if (set_.isEmpty() || part == last_learned_ || part == frontier_->incumbent().x) return;
  const std::optional<ExactPoint> exact = set_.pointNear(part, watchdog_);
  if (exact && !frontier_->offer(*exact) && !model_.constraints.empty()) {
    if (const auto box = Crossover(model_, set_, watchdog_).near(part, 0)) frontier_->offerSolution(*box);
  }
  last_learned_ = std::move(part);
}

void BlockSolver::tell(ExactPoint& point) const {
  const Incumbent& best = frontier_->incumbent();
  for (std::size_t j = 0; j < best.x.size(); ++j)
    point[block_.variables[j]] = best.exact ? (*best.exact)[j] : Rational(best.x[j]);
}

bool BlockSolver::tellBox(Box& box) const {
  const Box& own = frontier_->incumbent().x_box;
  for (std::size_t j = 0; j < own.size(); ++j) box[block_.variables[j]] = own[j];
  return !own.empty();
}

BlockSolver::Findings BlockSolver::search(std::uint64_t enough, std::uint64_t most, Frontier& whole) {
  if (solved_) return *solved_;
  if (set_.isEmpty()) return {};
  InnerSearch inner({model_, set_, settings_, watchdog_}, frontier_->incumbent());
  Search& search = inner.search();
  if (whole.debug_solution) watchPart(search, *whole.debug_solution, block_, model_);
  const Frontier& own = search.frontier();
  do {
    inner.step(whole);
  } while (!inner.isOver() && own.subsets < most && (own.subsets < enough || own.upperBound() == kInfinity));
  whole.shapes.add(own.shapes);
  frontier_->adopt(own.incumbent());
  if (settings_.options.statistics) addUp(counts_, inner.method().statistics().rules);
  if (own.debug_solution && !own.debug_solution->suspect().empty()) {
    whole.debug_solution->reportLoss(own.debug_solution->suspect(), Keeps::Minimizers, whole.upperBound());
  }
  Findings found;
  found.hull = hullOfRemains(search);
  if (found.hull.empty()) return found;  // the block is defined nowhere
  found.lower = search.lowerBound();
  // Closed subsets are not below threshold(). To list all minimizers, the joint search has to meet every combination.
  found.threshold = std::min(threshold(), search.stalled().lowest());
  if (settings_.options.all_minimizers || found.threshold <= found.lower) {
    found.threshold = found.lower;
    solved_ = found;
    return found;
  }
  found.layout = layoutOf(inner.method());
  for (const Entry& entry : search.open()) {
    if (entry.subset.lower < found.threshold) found.open.push_back(entry.subset.unpacked());
  }
  return found;
}

void BlockSolver::expand(const Subset& subset, std::uint64_t layout, Frontier& whole) {
  if (!method_) {
    std::unique_ptr<SearchMethod> method = makeAuto({model_, set_, settings_, watchdog_});
    layout_ = layoutOf(*method);
    method_ = std::move(method);
  }
  frontier_->kept.clear();
  frontier_->stalled.clear();
  if (layout == layout_ && method_->canExpand(subset)) {
    method_->expand(subset, *frontier_);
  } else {
    method_->cover(subset.hull(), subset.lower, *frontier_);
  }
  whole.shapes.add(frontier_->shapes);
  whole.subsets += std::exchange(frontier_->subsets, 0);
  whole.points += std::exchange(frontier_->points, 0);
}

std::uint64_t BlockSolver::layoutOf(const SearchMethod& method) const {
  return mix(method.layout(), block_.variables.front());
}

std::vector<RuleStatistics> BlockSolver::counts() const {
  std::vector<RuleStatistics> all = counts_;
  if (method_) addUp(all, method_->statistics().rules);
  return all;
}

}  // namespace polybb
