#include "methods/auto/examiner.hpp"

#include <bit>
#include <utility>

namespace polybb {
namespace {

constexpr int kMostRounds = 8;
constexpr int kMostRootRounds = 30;
// Rounds that only move the reference point.
constexpr int kMostRetouches = 2;
constexpr int kMostRootRetouches = 8;
// Fitting the first box with linear programs takes time in the fourth power of this.
constexpr std::size_t kMostVariablesToFit = 60;
// The model's minimizer overshoots, so the reference goes only part of the way there.
constexpr double kReferenceStep = 0.45;

// Beyond these sizes dense matrices cost more than they can gain, and intervals work alone.
Techniques affordable(Techniques techniques, const Structure& structure, const FeasibleSet& set) {
  constexpr std::size_t kMostVariables = 1000;
  constexpr std::size_t kMostEntries = 20'000'000;
  const std::size_t variables = set.variableCount();
  if (variables > kMostVariables || variables * (structure.slotCount() + set.rows().size()) > kMostEntries) {
    techniques.disable(Technique::Relaxation);
    techniques.disable(Technique::LocalSearch);
  }
  return techniques;
}

// The share of its width in the frame that a variable has lost since.
double lostShare(const Box& box, const Frame& frame, std::uint32_t variable) {
  return 1 - widthOf(box[variable]) / (2 * frame.radius[variable]);
}

bool holds(const Box& box, std::span<const double> x) {
  return std::ranges::equal(box, x, [](const Interval& side, double value) { return contains(side, value); });
}

// A closed region is divided only if a later run asks for a tighter gap.
void splitWidest(Region& region) {
  region.split_facets.clear();
  if (region.box.empty()) return;
  const auto widest = std::ranges::max_element(region.box, {}, widthOf);
  region.split_quantity = static_cast<std::uint32_t>(widest - region.box.begin());
  region.split_at = midpoint(*widest);
}

}  // namespace

Examiner::Examiner(const MethodInputs& inputs, Techniques techniques)
    : set_(inputs.set),
      structure_(findStructure(inputs.model.objective, inputs.set.box(), techniques, inputs.watchdog)),
      techniques_(affordable(techniques, structure_, inputs.set)),
      rows_(inputs.set, inputs.watchdog),
      enclosures_(structure_, inputs.watchdog),
      point_model_(structure_),
      rules_(inputs.set, structure_, inputs.settings.options.all_minimizers, techniques, inputs.watchdog),
      splitter_(structure_, inputs.set.box(), techniques),
      relaxation_(structure_, enclosures_, rows_, splitter_, techniques, inputs.watchdog),
      scout_(inputs.set, point_model_, rows_, techniques_, inputs.watchdog),
      numbering_(findNumbering(inputs.set.box())),
      reports_boxes_(inputs.settings.options.all_minimizers) {}

bool Examiner::knowsNumbersIn(const Region& region) const {
  const auto is_quantity = [&](std::uint32_t slot) { return slot < structure_.slotCount(); };
  const auto& limits = region.restrictions;
  return region.box.size() == set_.variableCount() &&
         (region.split_quantity == kByBlocks || is_quantity(region.split_quantity)) &&
         std::ranges::all_of(limits, is_quantity, &Region::Restriction::quantity) &&
         std::ranges::is_sorted(limits, {}, &Region::Restriction::quantity) &&
         std::ranges::all_of(region.split_facets, [&](std::uint32_t facet) { return rules_.isFacet(facet); });
}

// Hashes the steps, and their values at a point that has no symmetry.
std::uint64_t Examiner::findNumbering(const Box& box) {
  std::vector<double> probe;
  for (const Interval& side : box) {
    const double share = 1 / (2.3 + static_cast<double>(probe.size()));
    probe.push_back((1 - share) * side.lower() + share * side.upper());
  }
  point_model_.value(probe);
  std::uint64_t hash = 0;
  for (std::uint32_t slot = 0; slot < structure_.slotCount(); ++slot) {
    const Tape::Step& step = structure_.tape.steps[slot];
    const double value = point_model_.slots()[slot];
    const auto rounded = std::bit_cast<std::uint32_t>(std::abs(value) < 1e30 ? static_cast<float>(value) : 0.0F);
    for (const std::uint32_t word : {static_cast<std::uint32_t>(step.op), step.a, step.b, rounded}) {
      hash = (hash ^ word) * 0x100000001B3U + (hash >> 40U);
    }
  }
  return hash;
}

Examiner::Verdict Examiner::Visit::raiseBound(double bound) {
  lower = std::max(lower, bound);
  if (bound == kInfinity) return Verdict::Infeasible;
  if (lower > frontier.upperBound()) return Verdict::AboveIncumbent;
  return stops_when_closed && lower >= frontier.closingBound() ? Verdict::Closed : Verdict::GoOn;
}

Examiner::Verdict Examiner::applyIntervals(Visit& visit) {
  Region& region = visit.region;
  const bool propagates = techniques_.has(Technique::Propagation);
  if (!rows_.examine(region.box, propagates)) return Verdict::Infeasible;
  frame_.fit(region.box, techniques_.has(Technique::Relaxation));
  if (!enclosures_.sweepForward(region, frame_)) return Verdict::Infeasible;
  if (const Verdict verdict = visit.raiseBound(enclosures_.objective().lower()); verdict != Verdict::GoOn)
    return verdict;
  if (propagates && !enclosures_.sweepBackward(visit.frontier.upperBound(), region.box)) return Verdict::AboveIncumbent;
  if (!rules_.apply(region, frame_, enclosures_, rows_)) return Verdict::Monotone;
  const bool has_shrunk =
      std::ranges::any_of(frame_.free, [&](auto i) { return lostShare(region.box, frame_, i) > 0.5; });
  return has_shrunk && visit.rounds_left > 0 ? Verdict::Again : Verdict::GoOn;
}

Examiner::Verdict Examiner::applyRelaxation(Visit& visit) {
  has_solution_ = false;
  if (!techniques_.has(Technique::Relaxation)) return Verdict::GoOn;
  const Incumbent& best = visit.frontier.incumbent();
  const double tolerance = 0.05 * visit.frontier.allowedGap();
  if (holds(visit.region.box, best.x)) {
    if (!visit.wants_retouch) visit.reference = best.x;
    // For a convex objective, the model that touches at the local minimizer closes the gap at once.
    if (visit.is_root && !structure_.curves.empty() &&
        std::exchange(visit.touched_incumbent, best.value) != best.value) {
      point_model_.value(best.x);
      const double bound = relaxation_.bound(visit.region, frame_, best.x, best.value, tolerance, point_model_.slots());
      if (const Verdict verdict = visit.raiseBound(bound); verdict != Verdict::GoOn) return verdict;
    }
  }
  const double gap = best.value - visit.lower < kInfinity ? best.value - visit.lower : 0;
  const double bound = relaxation_.bound(visit.region, frame_, visit.reference, best.value, tolerance + 1e-5 * gap);
  has_solution_ = relaxation_.hasSolution();
  return visit.raiseBound(bound);
}

// The model's minimizer shows where the gap comes from, and may lead to a better incumbent.
Examiner::Verdict Examiner::tryCandidate(Visit& visit) {
  if (has_solution_) {
    relaxation_.solution(visit.region, frame_, candidate_);
  } else {
    candidate_ = midpoints(visit.region.box);
  }
  candidate_value_ = point_model_.value(candidate_);
  ++visit.frontier.points;
  largest_term_ = std::abs(candidate_value_) + 1e12 * widthOf(structure_.polynomial.constant());
  for (const double value : point_model_.slots()) {
    if (std::abs(value) < 1e100) largest_term_ = std::max(largest_term_, std::abs(value));
  }
  blame_.reset(structure_.slotCount());
  if (has_solution_) {
    relaxation_.assignBlame(frame_, point_model_.slots(), blame_);
  } else {
    splitter_.blameWidths(enclosures_, frame_, blame_);
  }
  for (std::size_t i = 0; i < candidate_.size(); ++i) {
    visit.reference[i] =
        (1 - kReferenceStep) * clampTo(visit.region.box[i], visit.reference[i]) + kReferenceStep * candidate_[i];
  }
  scout_.consider(candidate_, candidate_value_, has_solution_ || rows_.nearlyHold(candidate_), visit.frontier);
  return visit.raiseBound(visit.lower);
}

Examiner::Verdict Examiner::applyMultipliers(Visit& visit) {
  Region& region = visit.region;
  const double upper = visit.frontier.upperBound();
  double lost = 0;
  if (techniques_.has(Technique::Relaxation) && techniques_.has(Technique::DualContraction)) {
    if (has_solution_ && !relaxation_.contract(region, frame_, upper)) return Verdict::AboveIncumbent;
    if (std::exchange(visit.may_fit_box, false)) {
      return relaxation_.fitBox(region, frame_) ? Verdict::Again : Verdict::Infeasible;
    }
    if (std::exchange(visit.may_fit_inner, false)) {
      return relaxation_.fitInnerQuantities(region, frame_) ? Verdict::Again : Verdict::Infeasible;
    }
    lost = 1 - relaxation_.innerShrinkage();
  }
  if (!has_solution_ || visit.rounds_left <= 0) return Verdict::Divide;
  for (const std::uint32_t i : frame_.free) lost += lostShare(region.box, frame_, i);
  visit.wants_retouch = blame_.by_reference > 0.3 * (upper - visit.lower) && visit.retouches_left-- > 0;
  return visit.wants_retouch || lost > 0.4 ? Verdict::Again : Verdict::Divide;
}

void Examiner::findCornerProducts(int sweeps) {
  const bool is_quadratic = structure_.polynomial.isQuadratic() && structure_.slotCount() == set_.variableCount() + 1;
  if (!is_quadratic || !techniques_.has(Technique::CornerProducts) || !techniques_.has(Technique::Relaxation) ||
      !std::ranges::all_of(set_.rows(), &Range::isEquation, &LinearConstraint::range)) {
    return;
  }
  Region whole;
  whole.box = set_.box();
  if (!rows_.examine(whole.box, true)) return;
  frame_.fit(whole.box);
  if (frame_.size() <= 120 && enclosures_.sweepForward(whole, frame_))
    relaxation_.findCornerProducts(whole, frame_, sweeps);
}

bool Examiner::chooseSplit(const Visit& visit) {
  Region& region = visit.region;
  region.hints.resize(region.box.size());
  for (std::size_t i = 0; i < region.box.size(); ++i) {
    const Interval& side = region.box[i];
    const double share = (clampTo(side, visit.reference[i]) - side.lower()) / widthOf(side);
    region.hints[i] = share <= 1 ? static_cast<float>(share) : 0.5F;
  }
  return splitter_.choose(region, enclosures_, blame_, rules_.choices(), visit.frontier.upperBound() - visit.lower);
}

// Whether the bound is as close to the candidate's value as rounding lets anything be.
bool Examiner::isLostInNoise(const Visit& visit) {
  const double gap = std::max(visit.frontier.upperBound(), candidate_value_) - visit.lower;
  const double most_noise = 1e-11 * largest_term_;
  if (!(gap < most_noise)) return false;
  Region point;
  point.box.assign(candidate_.begin(), candidate_.end());
  frame_.fit(point.box);
  if (!enclosures_.sweepForward(point, frame_)) return false;
  const double noise = widthOf(enclosures_.objective());
  return noise < most_noise && gap <= 4 * noise;
}

Fate Examiner::examine(Subset& subset, std::vector<double> reference, bool is_root, Frontier& frontier) {
  ++frontier.subsets;
  // Each attempt costs about as much as the search before it.
  ++examined_;
  for (const int sweeps : {200, 1000, 5000}) {
    if (examined_ == sweeps / 40 * std::max<std::size_t>(set_.variableCount(), 20)) findCornerProducts(sweeps);
  }
  Visit visit{std::get<Region>(subset.shape),
              subset.lower,
              frontier,
              std::move(reference),
              is_root,
              is_root ? kMostRootRounds : kMostRounds,
              is_root ? kMostRootRetouches : kMostRetouches};
  const bool may_fit = is_root && structure_.variableCount() <= kMostVariablesToFit;
  visit.stops_when_closed = !reports_boxes_;
  visit.may_fit_box = may_fit && rows_.count() > 0;
  const bool has_inner_to_fit = may_fit && !splitter_.innerQuantities().empty();
  visit.may_fit_inner = has_inner_to_fit;

  Verdict verdict = Verdict::Again;
  while (verdict == Verdict::Again) {
    --visit.rounds_left;
    const double upper_before = frontier.upperBound();
    verdict = applyIntervals(visit);
    if (verdict == Verdict::GoOn) verdict = applyRelaxation(visit);
    if (verdict == Verdict::GoOn) verdict = tryCandidate(visit);
    if (verdict == Verdict::GoOn) verdict = applyMultipliers(visit);
    // What the first region gains from a better incumbent, all others inherit.
    if (is_root && frontier.upperBound() < upper_before && visit.rounds_left > 0 &&
        (verdict == Verdict::Again || verdict == Verdict::Divide)) {
      verdict = Verdict::Again;
      visit.may_fit_inner = has_inner_to_fit;
    }
  }
  if (verdict == Verdict::Divide && subset.lower >= frontier.closingBound()) verdict = Verdict::Closed;
  switch (verdict) {
    case Verdict::Infeasible: return Fate::Infeasible;
    case Verdict::AboveIncumbent: return Fate::AboveIncumbent;
    case Verdict::Monotone: return Fate::Monotone;
    case Verdict::Closed: splitWidest(visit.region); return Fate::Open;
    default: return chooseSplit(visit) && !isLostInNoise(visit) ? Fate::Open : Fate::Stalled;
  }
}

}  // namespace polybb
