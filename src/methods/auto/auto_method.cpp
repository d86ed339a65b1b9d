// The default method: the order in which its techniques work on a region, and the division of regions.
#include <bit>
#include <utility>

#include "methods/auto/blocks.hpp"
#include "methods/auto/relaxation.hpp"
#include "methods/auto/scout.hpp"
#include "methods/methods.hpp"

namespace polybb {
namespace {

// Beyond these sizes dense matrices cost more than they can gain, and intervals work alone.
constexpr std::size_t kMostDenseVariables = 1000;
constexpr std::size_t kMostDenseEntries = 20'000'000;
// The work of fitting the first box with linear programs grows with the fourth power of this.
constexpr std::size_t kMostVariablesToFit = 60;

Techniques affordable(const MethodInputs& inputs) {
  Techniques techniques(inputs.settings.disabled_techniques);
  const std::size_t variables = inputs.set.variableCount();
  if (variables > kMostDenseVariables ||
      variables * (inputs.model.objective.graph.size() / 4 + inputs.set.rows().size()) > kMostDenseEntries) {
    techniques.disable(Technique::Relaxation);
    techniques.disable(Technique::LocalSearch);
  }
  return techniques;
}

// The least share of its width that a side kept.
double shrinkage(const Box& box, const Frame& frame) {
  double least = 1;
  for (const std::uint32_t i : frame.free) least = std::min(least, widthOf(box[i]) / (2 * frame.radius[i]));
  return least;
}

// The sum over the sides of the share of its width that each lost.
double totalLoss(const Box& box, const Frame& frame) {
  double total = 0;
  for (const std::uint32_t i : frame.free) total += 1 - widthOf(box[i]) / (2 * frame.radius[i]);
  return total;
}

class AutoMethod final : public SearchMethod {
 public:
  explicit AutoMethod(const MethodInputs& inputs)
      : inputs_(inputs),
        set_(inputs.set),
        techniques_(affordable(inputs)),
        structure_(findStructure(inputs.model.objective, set_.box(), techniques_)),
        rows_(set_, inputs.watchdog),
        enclosures_(structure_, inputs.watchdog),
        point_model_(structure_),
        rules_(set_, structure_, inputs.settings.options.all_minimizers, techniques_, inputs.watchdog),
        splitter_(structure_, set_.box(), techniques_),
        relaxation_(structure_, enclosures_, rows_, splitter_, techniques_, inputs.watchdog),
        scout_(set_, point_model_, rows_, techniques_, inputs.watchdog) {}

  void cover(const Box& box, double lower, Frontier& frontier) override {
    Region region;
    region.box = set_.box();
    for (std::size_t i = 0; i < std::min(box.size(), region.box.size()); ++i) {
      region.box[i] = meet(region.box[i], box[i]);
      if (isEmpty(region.box[i])) return;
    }
    if (frontier.upperBound() == kInfinity) scout_.explore(frontier);
    reference_.clear();
    for (const Interval& side : region.box) reference_.push_back(midpoint(side));
    examine({lower, kInfinity, std::move(region), {}}, true, frontier);
  }

  void expand(const Subset& subset, Frontier& frontier) override {
    const auto& parent = std::get<Region>(subset.shape);
    if (parent.split_quantity == kByBlocks) return searchBlocksApart(subset, frontier);
    frontier.record(subset, parent.split_facets.empty() ? Fate::Divided : Fate::Reduced);
    const std::size_t children = parent.split_facets.empty() ? 2 : parent.split_facets.size();
    for (std::size_t k = 0; k < children; ++k) {
      Region child = parent;
      if (!(parent.split_facets.empty() ? takeHalf(child, k == 0) : takeFacet(child, k))) continue;
      reference_.resize(parent.box.size());
      for (std::size_t i = 0; i < reference_.size(); ++i) {
        const double share = i < parent.hints.size() ? parent.hints[i] : 0.5;
        reference_[i] = (1 - share) * parent.box[i].lower() + share * parent.box[i].upper();
      }
      examine({subset.lower, kInfinity, std::move(child), {}}, false, frontier);
    }
  }

  [[nodiscard]] std::uint64_t layout() const override {
    constexpr std::uint64_t kRevision = 1;  // of the meaning of a Region's fields
    std::uint64_t hash = kRevision;
    const auto mix = [&](std::uint64_t word) { hash = (hash ^ word) * 0x100000001B3U + (hash >> 40U); };
    const Tape& tape = structure_.tape;
    for (const Tape::Step& step : tape.steps) {
      for (const std::uint32_t word : {static_cast<std::uint32_t>(step.op), step.a, step.b}) mix(word);
    }
    for (const Tape::Term& term : tape.terms) {
      mix(term.slot);
      mix(std::bit_cast<std::uint64_t>(term.coefficient.upper()));
    }
    return hash;
  }

 private:
  enum class Verdict : std::uint8_t { Again, Divide, Closed, Infeasible, AboveIncumbent, Monotone };

  // In place of a quantity to split.
  static constexpr std::uint32_t kByBlocks = std::numeric_limits<std::uint32_t>::max();

  void searchBlocksApart(Subset subset, Frontier& frontier) {
    auto& region = std::get<Region>(subset.shape);
    subset.lower = std::max(subset.lower, Blocks(inputs_).searchApart(region.box, frontier));
    if (subset.lower == kInfinity || std::ranges::any_of(region.box, isEmpty)) return;
    reference_.clear();
    for (const Interval& side : region.box) reference_.push_back(midpoint(side));
    examine(std::move(subset), false, frontier);
  }

  bool takeHalf(Region& region, bool lower_half) const {
    const Interval half = lower_half ? between(-kInfinity, region.split_at) : between(region.split_at, kInfinity);
    if (region.split_quantity >= region.box.size()) {
      restrict(region, region.split_quantity, half);
      return std::ranges::none_of(region.restrictions, isEmpty, &Region::Restriction::range);
    }
    Interval& side = region.box[region.split_quantity];
    return !isEmpty(side = meet(side, half));
  }

  // Child k leaves the points on the earlier facets to its elder siblings, so each face is visited once.
  bool takeFacet(Region& region, std::size_t k) const {
    if (!rules_.restrictTo(region, region.split_facets[k])) return false;
    for (std::size_t earlier = 0; earlier < k; ++earlier) {
      const std::uint32_t facet = region.split_facets[earlier];
      if (rules_.mayLieOn(region, facet)) region.ceded_facets.push_back(facet);
    }
    return true;
  }

  void examine(Subset subset, bool is_root, Frontier& frontier) {
    ++frontier.subsets;
    auto& region = std::get<Region>(subset.shape);
    may_fit_ = is_root && set_.variableCount() <= kMostVariablesToFit;
    may_fit_inner_ = (is_root || TUNE(FITALL, 0) != 0) && set_.variableCount() <= kMostVariablesToFit;
    may_touch_ = true;
    is_root_ = is_root;
    rounds_left_ = static_cast<int>(is_root ? TUNE(ROOTROUNDS, 30) : TUNE(ROUNDS, 8));
    retangents_left_ = static_cast<int>(is_root ? 8 : TUNE(RETANGENT, 2));
    Verdict verdict = Verdict::Again;
    while (verdict == Verdict::Again) verdict = runRound(region, subset.lower, frontier);

    if (verdict == Verdict::Divide && (!chooseSplit(region, frontier.upperBound() - subset.lower) || isLostInNoise(subset.lower, frontier))) {
      return frontier.stall(std::move(subset));
    }
    if (verdict == Verdict::Closed) splitWidest(region);
    if (verdict == Verdict::Divide && is_root && techniques_.has(Technique::Blocks) && Blocks(inputs_).areWorthSeparating()) {
      region.split_quantity = kByBlocks;
    }
    if (TUNE(TRACE, 0) != 0 && frontier.subsets >= TUNE(TRACE, 0) && frontier.subsets < TUNE(TRACE, 0) + 14) {  // TRACE
      std::fprintf(stderr, "#%lu v%d lo %.9g ub %.9g f %.9g sol %d r%d split %u@%.4g ", frontier.subsets, (int)verdict, subset.lower, frontier.upperBound(), candidate_value_, relaxation_.hasSolution(), rounds_left_, region.split_quantity, region.split_at);  // TRACE
      for (auto& s : region.box) std::fprintf(stderr, "[%.4g,%.4g]", s.lower(), s.upper());  // TRACE
      for (auto& s : region.restrictions) std::fprintf(stderr, " %u[%.3g,%.3g]", s.quantity, s.range.lower(), s.range.upper());  // TRACE
      std::fprintf(stderr, "\n");  // TRACE
    }  // TRACE
    switch (verdict) {
      case Verdict::Infeasible: return frontier.record(subset, Fate::Infeasible);
      case Verdict::AboveIncumbent: return frontier.record(subset, Fate::AboveIncumbent);
      case Verdict::Monotone: return frontier.record(subset, Fate::Monotone);
      default: return frontier.keep(std::move(subset));
    }
  }

  // Cheapest first. A step that shrinks the region much makes it worth starting again.
  Verdict runRound(Region& region, double& lower, Frontier& frontier) {
    const bool may_repeat = --rounds_left_ > 0;
    const bool relaxes = techniques_.has(Technique::Relaxation);
    const bool propagates = techniques_.has(Technique::Propagation);
    const auto judge = [&](double bound) -> std::optional<Verdict> {
      lower = std::max(lower, bound);
      if (bound == kInfinity) return Verdict::Infeasible;
      if (lower > frontier.upperBound()) return Verdict::AboveIncumbent;
      return lower >= frontier.closingBound() ? std::optional(Verdict::Closed) : std::nullopt;
    };

    if (!rows_.examine(region.box, propagates)) return Verdict::Infeasible;
    frame_.fit(region.box, relaxes);
    if (!enclosures_.sweepForward(region, frame_)) return Verdict::Infeasible;
    if (const auto verdict = judge(enclosures_.objective().lower())) return *verdict;
    if (propagates && !enclosures_.sweepBackward(frontier.upperBound(), region.box)) return Verdict::AboveIncumbent;
    if (!rules_.apply(region, frame_, enclosures_, rows_)) return Verdict::Monotone;
    if (may_repeat && shrinkage(region.box, frame_) < TUNE(RESTART, 0.5)) return Verdict::Again;

    const std::vector<double>& best = frontier.incumbent().x;
    const bool holds_best = holds(region.box, best);
    if (holds_best && !just_moved_) reference_ = best;
    just_moved_ = false;
    if (relaxes) {
      const double allowed = frontier.allowedGap();
      if (holds_best && std::exchange(may_touch_, false) && !structure_.curves.empty() && (is_root_ || TUNE(TOUCH, 0) != 0)) {
        point_model_.value(best);
        const double bound = relaxation_.bound(region, frame_, best, frontier.upperBound(), 0.05 * allowed, point_model_.slots());
        if (const auto verdict = judge(bound)) return *verdict;
      }
      const double open = frontier.upperBound() - lower < kInfinity ? frontier.upperBound() - lower : 0;
      const double bound = relaxation_.bound(region, frame_, reference_, frontier.upperBound(), 0.05 * allowed + 1e-5 * open);
      if (const auto verdict = judge(bound)) return *verdict;
    }

    blame_.reset(structure_.slotCount());
    const bool has_solution = relaxes && relaxation_.hasSolution();
    if (has_solution) {
      relaxation_.solution(region, frame_, candidate_);
    } else {
      candidate_.clear();
      for (const Interval& side : region.box) candidate_.push_back(midpoint(side));
    }
    candidate_value_ = point_model_.value(candidate_);
    ++frontier.points;
    slot_values_.assign(point_model_.slots().begin(), point_model_.slots().end());
    if (has_solution) {
      relaxation_.assignBlame(frame_, slot_values_, blame_);
    } else {
      splitter_.blameWidths(enclosures_, frame_, blame_);
    }
    scout_.consider(candidate_, candidate_value_, has_solution || rows_.nearlyHold(candidate_), frontier);
    if (const auto verdict = judge(lower)) return *verdict;
    const bool contracts = relaxes && techniques_.has(Technique::DualContraction);

    if (has_solution && contracts && !relaxation_.contract(region, frame_, frontier.upperBound())) return Verdict::AboveIncumbent;
    const bool wants_tangent = blame_.by_reference > TUNE(WANTT, 0.3) * (frontier.upperBound() - lower) && retangents_left_-- > 0;
    const double step = wants_tangent ? TUNE(STEP, 0.45) : TUNE(STEP2, 0.45);
    for (std::size_t i = 0; i < reference_.size(); ++i) {
      reference_[i] = (1 - step) * clampTo(region.box[i], reference_[i]) + step * candidate_[i];
    }
    if (contracts && std::exchange(may_fit_, false) && rows_.count() > 0) {
      return relaxation_.fitBox(region, frame_) ? Verdict::Again : Verdict::Infeasible;
    }
    if (contracts && std::exchange(may_fit_inner_, false) && !splitter_.innerQuantities().empty()) {
      return relaxation_.fitInnerQuantities(region, frame_) ? Verdict::Again : Verdict::Infeasible;
    }
    if (!has_solution) return Verdict::Divide;
    const double loss = totalLoss(region.box, frame_) + (contracts ? 1 - relaxation_.innerShrinkage() : 0);
    just_moved_ = wants_tangent;
    return may_repeat && (wants_tangent || loss > TUNE(LOSS, 0.4)) ? Verdict::Again : Verdict::Divide;
  }

  static bool holds(const Box& box, std::span<const double> x) {
    return std::ranges::equal(box, x, [](const Interval& side, double value) { return contains(side, value); });
  }

  bool chooseSplit(Region& region, double gap) {
    region.hints.resize(region.box.size());
    for (std::size_t i = 0; i < region.box.size(); ++i) {
      const Interval& side = region.box[i];
      const double share = (clampTo(side, reference_[i]) - side.lower()) / widthOf(side);
      region.hints[i] = share <= 1 ? static_cast<float>(share) : 0.5F;
    }
    return splitter_.choose(region, enclosures_, blame_, slot_values_, rules_.choices(), gap);
  }

  // In case a later run asks for a tighter gap.
  static void splitWidest(Region& region) {
    region.split_facets.clear();
    if (region.box.empty()) return;
    const auto widest = std::ranges::max_element(region.box, {}, widthOf);
    region.split_quantity = static_cast<std::uint32_t>(widest - region.box.begin());
    region.split_at = midpoint(*widest);
  }

  // Whether the bound is as close to the candidate's value as rounding lets anything be.
  bool isLostInNoise(double lower, const Frontier& frontier) {
    const double gap = std::min(frontier.upperBound(), candidate_value_) - lower;
    const double most_noise = 1e-11 * sizeOfTerms();
    if (!(gap < most_noise)) return false;
    Region point;
    for (const double x : candidate_) point.box.emplace_back(x);
    frame_.fit(point.box);
    if (!enclosures_.sweepForward(point, frame_) || !(widthOf(enclosures_.objective()) < most_noise)) return false;
    return std::max(frontier.upperBound(), candidate_value_) - lower <= 4 * widthOf(enclosures_.objective());
  }

  [[nodiscard]] double sizeOfTerms() const {
    double size = std::abs(candidate_value_) + 1e12 * widthOf(structure_.polynomial.constant());
    for (const double value : slot_values_) size = std::abs(value) < 1e100 ? std::max(size, std::abs(value)) : size;
    return size;
  }

  MethodInputs inputs_;
  const FeasibleSet& set_;
  Techniques techniques_;
  Structure structure_;
  Rows rows_;
  Enclosures enclosures_;
  PointModel point_model_;
  OptimalityRules rules_;
  Splitter splitter_;
  Relaxation relaxation_;
  Scout scout_;

  // The state of the region being examined.
  Frame frame_;
  Blame blame_;
  std::vector<double> reference_;
  std::vector<double> candidate_;
  double candidate_value_ = 0;
  std::vector<double> slot_values_;
  int rounds_left_ = 0;
  int retangents_left_ = 0;
  bool may_fit_ = false;
  bool may_fit_inner_ = false;
  bool may_touch_ = false;
  bool is_root_ = false;
  bool just_moved_ = false;
};

}  // namespace

std::unique_ptr<SearchMethod> makeAuto(const MethodInputs& inputs) { return std::make_unique<AutoMethod>(inputs); }

}  // namespace polybb
