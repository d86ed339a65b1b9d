#include "methods/spatial/auto_method.hpp"

#include <bit>

#include "methods/advice/advice.hpp"
#include "methods/advice/size_limits.hpp"
#include "methods/spatial/block_search.hpp"
#include "methods/spatial/falling_poles.hpp"
#include "methods/spatial/region_loop.hpp"
#include "methods/spatial/stored_regions.hpp"
#include "primal/idle_starts.hpp"
#include "rules/branch/children.hpp"
#include "structure/vertices/shapes.hpp"
#include "support/statistics.hpp"
#include "tuning/formulas.hpp"

namespace polybb {
namespace {

class AutoMethod final : public SearchMethod {
 public:
  AutoMethod(const MethodInputs& inputs, bool is_outermost)
      : inputs_(inputs),
        is_outermost_(is_outermost),
        analysis_(inputs),
        loop_(analysis_, inputs.watchdog, inputs.settings.options.statistics) {}

  void cover(const Box& box, double lower, Frontier& frontier) override {
    Region region;
    region.box = inputs_.set.box();
    bool is_root = true;
    for (std::size_t i = 0; i < std::min(box.size(), region.box.size()); ++i) {
      is_root = is_root && contains(box[i], region.box[i]);
      region.box[i] = meet(region.box[i], box[i]);
      if (isEmpty(region.box[i])) return;
    }
    if (is_root && analysis_.shapes && analysis_.shapes->simplex) region.simplex = std::make_shared<const Simplex>();
    std::vector<double> reference = midpoints(region.box);
    examine({lower, kInfinity, std::move(region), {}}, std::move(reference), is_root, frontier);
  }

  void expand(const Subset& subset, Frontier& frontier) override {
    const auto& parent = std::get<Region>(subset.shape);
    if (blocks_.isInsideBlock(subset)) return blocks_.expandInsideBlock(subset, frontier);
    if (parent.split_quantity == kByBlocks) return expandByBlocks(subset, frontier);
    examineChildren(subset, 0, 1, frontier);
  }

  [[nodiscard]] bool hasHalves(const Subset& subset) const override {
    return !blocks_.isInsideBlock(subset) && std::get<Region>(subset.shape).split_quantity != kByBlocks;
  }

  void expandHalf(const Subset& subset, std::size_t half, Frontier& frontier) override {
    examineChildren(subset, half, 2, frontier);
  }

  // Of the children, those whose numbers leave the remainder `part` on division by `parts`.
  void examineChildren(const Subset& subset, std::size_t part, std::size_t parts, Frontier& frontier) {
    const auto& parent = std::get<Region>(subset.shape);
    const bool by_facets = parent.simplex ? parent.simplex->split.isDrop() : !parent.split_facets.empty();
    if (part == 0) frontier.record(subset, by_facets ? Fate::Reduced : Fate::Divided);
    std::vector<double> reference(parent.box.size());
    for (std::size_t i = 0; i < reference.size(); ++i) {
      const double share = parent.warm.reference.size() == reference.size() ? parent.warm.reference[i] : 0.5;
      reference[i] = (1 - share) * parent.box[i].lower() + share * parent.box[i].upper();
    }
    const RegionWatch* watch = loop_.watchOf(parent, frontier);
    for (std::size_t k = 0; k < childCount(parent); ++k) {
      std::optional<Region> child = childOf(parent, k, analysis_.facets);
      if (!child) continue;
      if (watch != nullptr && watch->mayHold(*child)) watch = nullptr;
      if (k % parts == part) examine({subset.lower, kInfinity, std::move(*child), {}}, reference, false, frontier);
    }
    if (watch != nullptr) {
      frontier.debug_solution->reportLoss(by_facets ? "split into two faces" : "split into halves",
                                          by_facets ? keptByOptimality() : Keeps::PointsBelowIncumbent,
                                          frontier.upperBound());
    }
  }

  bool explore(std::uint64_t seed, Frontier& frontier) override {
    if (!analysis_.has(Technique::LocalSearch)) return false;
    if (!idle_starts_) idle_starts_.emplace(analysis_, inputs_.watchdog);
    idle_starts_->run(seed, frontier);
    return true;
  }

  bool startFrom(std::span<const double> x, Frontier& frontier) override {
    if (analysis_.descent == DescentKind::None) return false;
    IdleStarts(analysis_, inputs_.watchdog).runFrom(x, analysis_.rows, frontier);
    return true;
  }

  [[nodiscard]] bool canExpand(const Subset& subset) const override {
    const auto* region = std::get_if<Region>(&subset.shape);
    return region != nullptr && (fitsModel(*region, analysis_) || blocks_.isInsideBlock(subset));
  }

  [[nodiscard]] Vertices verticesOf(const Subset& subset) const override {
    const auto* region = std::get_if<Region>(&subset.shape);
    return analysis_.shapes && region != nullptr && !region->claim ? analysis_.shapes->verticesOf(*region) : Vertices();
  }

  [[nodiscard]] std::uint64_t layout() const override { return layoutOfRegions(analysis_); }

  [[nodiscard]] Statistics statistics() const override {
    Statistics all{analysis_.findings(), loop_.statistics()};
    addUp(all.rules, blocks_.counts());
    addUp(all.rules, analysis_.passes.counts());
    return all;
  }

  std::vector<std::string> advise(const Subset& worst, const Incumbent& incumbent) override {
    std::vector<std::string> notes = adviceOn(analysis_, worst, incumbent);
    if (auto note = noteOnSizeLimits(analysis_, inputs_.settings)) notes.push_back(std::move(*note));
    return notes;
  }

  std::vector<std::string> describe(const Incumbent& incumbent) override {
    return describeFallingPole(inputs_, incumbent);
  }

 private:
  // Most poles are harmless, and their regions soon get a bound. So this tries ever more seldom, and not at first.
  void lookForFallingPole(const Subset& subset, bool has_stalled, Frontier& frontier) {
    if (!is_outermost_ || subset.lower > -kInfinity || frontier.upperBound() == -kInfinity) return;
    const std::uint64_t count = ++bottomless_[has_stalled ? 1 : 0];
    const bool is_last_chance = has_stalled || std::get<Region>(subset.shape).split_quantity == kByBlocks;
    if (std::has_single_bit(count) && (is_last_chance || count >= tuning::kRegionsBeforePoleProof))
      offerFallingPole(inputs_, subset.hull(), frontier);
  }

  [[nodiscard]] Keeps keptByOptimality() const {
    return analysis_.keeps_ties ? analysis_.optimality_keeps : Keeps::LeastMinimizer;
  }

  void expandByBlocks(Subset subset, Frontier& frontier) {
    auto& region = std::get<Region>(subset.shape);
    const RegionWatch* watch = loop_.watchOf(region, frontier);
    const double lower = blocks_.split(subset, frontier);
    if (watch != nullptr) {
      frontier.debug_solution->checkBound("split into blocks", lower);
      if (!watch->mayHold(region))
        frontier.debug_solution->reportLoss("split into blocks", keptByOptimality(), frontier.upperBound());
    }
    if (subset.lower == kInfinity || std::ranges::any_of(region.box, isEmpty)) return;
    region.split_quantity = 0;
    std::vector<double> reference = midpoints(region.box);
    examine(std::move(subset), std::move(reference), false, frontier);
  }

  void examine(Subset subset, std::vector<double> reference, bool is_root, Frontier& frontier) {
    const Fate fate = loop_.examine(subset, std::move(reference), is_root, frontier);
    if (fate == Fate::Open || fate == Fate::Stalled) lookForFallingPole(subset, fate == Fate::Stalled, frontier);
    if (fate == Fate::Open) return frontier.keep(std::move(subset));
    if (fate == Fate::Stalled) return frontier.stall(std::move(subset));
    frontier.record(subset, fate);
  }

  MethodInputs inputs_;
  bool is_outermost_;
  std::array<std::uint64_t, 2> bottomless_{};  // regions with no bound: open ones, and stalled ones
  const Analysis analysis_;
  RegionLoop loop_;
  BlockSearch blocks_{inputs_, analysis_.blocks};
  std::optional<IdleStarts> idle_starts_;
};

}  // namespace

std::unique_ptr<SearchMethod> makeAuto(const MethodInputs& inputs) {
  return std::make_unique<AutoMethod>(inputs, false);
}

std::unique_ptr<SearchMethod> makeOutermostAuto(const MethodInputs& inputs) {
  return std::make_unique<AutoMethod>(inputs, true);
}

}  // namespace polybb
