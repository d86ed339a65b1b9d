// The default method: how regions are divided. Examiner bounds and shrinks them.
#include "methods/auto/blocks.hpp"
#include "methods/auto/examiner.hpp"

namespace polybb {
namespace {

// Raise this when a field of Region gets another meaning.
constexpr std::uint64_t kRegionRevision = 1;

class AutoMethod final : public SearchMethod {
 public:
  explicit AutoMethod(const MethodInputs& inputs)
      : inputs_(inputs), techniques_(inputs.settings.disabled_techniques), examiner_(inputs, techniques_) {}

  void cover(const Box& box, double lower, Frontier& frontier) override {
    Region region;
    region.box = inputs_.set.box();
    bool is_root = true;
    for (std::size_t i = 0; i < std::min(box.size(), region.box.size()); ++i) {
      is_root = is_root && contains(box[i], region.box[i]);
      region.box[i] = meet(region.box[i], box[i]);
      if (isEmpty(region.box[i])) return;
    }
    if (is_root) examiner_.scout().explore(frontier);
    std::vector<double> reference = midpoints(region.box);
    examine({lower, kInfinity, std::move(region), {}}, std::move(reference), is_root, frontier);
  }

  void expand(const Subset& subset, Frontier& frontier) override {
    const auto& parent = std::get<Region>(subset.shape);
    if (parent.split_quantity == kByBlocks) return searchBlocksApart(subset, frontier);
    const bool by_facets = !parent.split_facets.empty();
    frontier.record(subset, by_facets ? Fate::Reduced : Fate::Divided);
    std::vector<double> reference(parent.box.size());
    for (std::size_t i = 0; i < reference.size(); ++i) {
      const double share = i < parent.hints.size() ? parent.hints[i] : 0.5;
      reference[i] = (1 - share) * parent.box[i].lower() + share * parent.box[i].upper();
    }
    for (std::size_t k = 0; k < (by_facets ? parent.split_facets.size() : 2); ++k) {
      Region child = parent;
      if (by_facets ? takeFacet(child, k) : takeHalf(child, k == 0)) {
        examine({subset.lower, kInfinity, std::move(child), {}}, reference, false, frontier);
      }
    }
  }

  [[nodiscard]] bool canExpand(const Subset& subset) const override {
    const auto* region = std::get_if<Region>(&subset.shape);
    return region != nullptr && examiner_.knowsNumbersIn(*region);
  }

  [[nodiscard]] std::uint64_t layout() const override { return examiner_.numbering() + kRegionRevision; }

 private:
  void searchBlocksApart(Subset subset, Frontier& frontier) {
    auto& region = std::get<Region>(subset.shape);
    subset.lower = std::max(subset.lower, Blocks(inputs_).searchApart(region.box, frontier));
    if (subset.lower == kInfinity || std::ranges::any_of(region.box, isEmpty)) return;
    region.split_quantity = 0;
    std::vector<double> reference = midpoints(region.box);
    examine(std::move(subset), std::move(reference), false, frontier);
  }

  static bool takeHalf(Region& region, bool lower_half) {
    const Interval half = lower_half ? between(-kInfinity, region.split_at) : between(region.split_at, kInfinity);
    if (region.split_quantity >= region.box.size()) return restrict(region, region.split_quantity, half);
    Interval& side = region.box[region.split_quantity];
    side = meet(side, half);
    return !isEmpty(side);
  }

  // Child k leaves the points on the earlier facets to its elder siblings, so each face is visited once.
  bool takeFacet(Region& region, std::size_t k) const {
    const OptimalityRules& rules = examiner_.rules();
    if (!rules.restrictTo(region, region.split_facets[k])) return false;
    for (std::size_t earlier = 0; earlier < k; ++earlier) {
      const std::uint32_t facet = region.split_facets[earlier];
      if (rules.mayLieOn(region, facet)) region.ceded_facets.push_back(facet);
    }
    return true;
  }

  void examine(Subset subset, std::vector<double> reference, bool is_root, Frontier& frontier) {
    const Fate fate = examiner_.examine(subset, std::move(reference), is_root, frontier);
    if (fate == Fate::Stalled) return frontier.stall(std::move(subset));
    if (fate != Fate::Open) return frontier.record(subset, fate);
    if (is_root && subset.lower < frontier.closingBound() && techniques_.has(Technique::Blocks) &&
        Blocks(inputs_).areWorthSeparating()) {
      std::get<Region>(subset.shape).split_quantity = kByBlocks;
    }
    frontier.keep(std::move(subset));
  }

  MethodInputs inputs_;
  Techniques techniques_;
  Examiner examiner_;
};

}  // namespace

std::unique_ptr<SearchMethod> makeAuto(const MethodInputs& inputs) { return std::make_unique<AutoMethod>(inputs); }

}  // namespace polybb
