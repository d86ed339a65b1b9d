#include "methods/spatial/region_loop.hpp"

#include "relax/linear/linear_relaxation.hpp"
#include "support/statistics.hpp"
#include "tuning/linear.hpp"
#include "tuning/vertices.hpp"

namespace polybb {
namespace {

// The share of its width in the frame that a variable has lost since.
double lostShare(const Box& box, const Frame& frame, std::uint32_t variable) {
  return 1 - widthOf(box[variable]) / (2 * frame.radius[variable]);
}

// An integer is divided between two of its values, so that the halves share none. Beyond 2^52 no double lies there.
void moveSplitOffIntegers(Region& region, const FeasibleSet& set) {
  if (!region.split_facets.empty() || !set.isInteger(region.split_quantity)) return;
  const Interval& side = region.box[region.split_quantity];
  const bool is_between = contains(side, region.split_at) && std::floor(region.split_at) != region.split_at;
  if (!is_between && std::abs(region.split_at) < 0x1p52)
    region.split_at = std::min(std::floor(clampTo(side, region.split_at)), side.upper() - 1) + 0.5;
}

// Whether the last of the integers has been fixed since the frame was fitted.
bool hasJustFixedIntegers(const Box& box, const Frame& frame, const FeasibleSet& set) {
  bool was_free = false;
  for (std::size_t i = 0; i < box.size() && set.hasIntegers(); ++i) {
    if (set.isInteger(i) && !isPoint(box[i])) return false;
    was_free = was_free || (set.isInteger(i) && frame.radius[i] > 0);
  }
  return was_free;
}

// A closed region is divided only if a later run asks for a tighter gap, or to part minimizers. Integers go first.
void splitWidest(Region& region, const FeasibleSet& set) {
  region.split_facets.clear();
  if (region.box.empty() || region.simplex) return;
  const auto widest = std::ranges::max_element(region.box, {}, [&](const Interval& side) {
    return std::pair(set.isInteger(&side - region.box.data()) && !isPoint(side), widthOf(side));
  });
  region.split_quantity = static_cast<std::uint32_t>(widest - region.box.begin());
  region.split_at = midpoint(*widest);
}

// The children linearize where their parent last did.
void storeReference(Region& region, std::span<const double> reference) {
  region.warm.reference.resize(region.box.size());
  for (std::size_t i = 0; i < region.box.size(); ++i) {
    const Interval& side = region.box[i];
    const double share = (clampTo(side, reference[i]) - side.lower()) / widthOf(side);
    region.warm.reference[i] = share <= 1 ? static_cast<float>(share) : 0.5F;
  }
}

// Gives back a little of what the rules have cut from `first_box`, so that the box packs well. What returns holds no
// point that must be kept, so the region's bound and its division stay right for all that must.
void coarsen(Region& region, const Box& first_box) {
  for (std::size_t i = 0; i < first_box.size(); ++i) {
    if (i != region.split_quantity) region.box[i] = coarsened(region.box[i], first_box[i]);
  }
}

}  // namespace

RegionLoop::RegionLoop(const Analysis& analysis, Watchdog& watchdog, bool counts)
    : analysis_(analysis), work_(analysis, watchdog), rules_(makeRules(analysis, work_)), counts_(counts) {}

const RegionWatch* RegionLoop::watchOf(const Region& region, Frontier& frontier) {
  if (!frontier.debug_solution) return nullptr;
  if (!watch_) watch_.emplace(analysis_, *frontier.debug_solution, work_.watchdog);
  return watch_->certainlyHolds(region) ? &*watch_ : nullptr;
}

std::vector<RuleStatistics> RegionLoop::statistics() const {
  std::vector<RuleStatistics> all;
  for (const auto& stage : rules_.stages) std::ranges::transform(stage, std::back_inserter(all), &Rules::Step::counts);
  std::ranges::transform(rules_.branches, std::back_inserter(all), &Rules::Branch::counts);
  return all;
}

// The incumbent's value is at least the minimum. A closed region goes on shrinking if its box will be reported.
RegionLoop::Verdict RegionLoop::judge(const Visit& visit) const {
  if (visit.lower == kInfinity) return Verdict::Infeasible;
  if (visit.lower > visit.frontier.upperBound()) return Verdict::AboveIncumbent;
  return !analysis_.keeps_ties && visit.lower >= visit.frontier.closingBound() ? Verdict::Closed : Verdict::GoOn;
}

RegionLoop::Verdict RegionLoop::apply(const Bound& rule, Rules::Step& step, Visit& visit, Progress& progress) {
  CountedCall call(counts_ ? &step.counts : nullptr);
  std::optional<double> bound = rule(visit);
  if (bound && analysis_.lattice) bound = analysis_.lattice->leastValueFrom(*bound);
  if (!bound) {
    call.skip();
    return Verdict::GoOn;
  }
  call.succeededIf(*bound > progress.lower);
  progress.lower = std::max(progress.lower, *bound);
  // The first region holds a minimizer, and a bound on it leaves out only points above the incumbent. But a
  // bound that it came with may be that of a smaller subset with the same hull.
  if (visit.is_root && visit.inherited == -kInfinity && progress.lower < visit.frontier.upperBound())
    visit.frontier.raiseGlobalBound(progress.lower);
  // A bound may leave out the points above the incumbent.
  const bool is_enclosed = progress.stage >= Stage::Enclosing;
  if (visit.watch != nullptr && (*bound == kInfinity || (is_enclosed && !visit.watch->mayHold(work_.enclosures))))
    visit.reportLoss();
  if (visit.watch != nullptr && visit.frontier.debug_solution) {
    const double above = std::nextafter(visit.frontier.upperBound(), kInfinity);
    visit.frontier.debug_solution->checkBound(step.counts.name, std::min(*bound, above));
  }
  return judge(visit);
}

RegionLoop::Verdict RegionLoop::apply(const Reduction& rule, Rules::Step& step, Visit& visit, Progress& progress) {
  const std::uint64_t before = visit.narrowings + work_.facet_choices.size();
  CountedCall call(counts_ ? &step.counts : nullptr);
  const Effect effect = rule(visit);
  const bool discards = effect >= Effect::NoneFeasible;
  if (effect == Effect::Skipped) call.skip();
  call.succeededIf(discards || visit.narrowings + work_.facet_choices.size() > before);
  if (visit.watch != nullptr &&
      (discards || (progress.stage > Stage::Enclosing && !visit.watch->mayHold(work_.enclosures))))
    visit.reportLoss();
  switch (effect) {
    case Effect::Skipped:
    case Effect::Done: break;
    case Effect::Restart: return progress.rounds_left > 0 ? Verdict::Again : Verdict::Divide;
    case Effect::NoneFeasible: return Verdict::Infeasible;
    case Effect::NoneBelowIncumbent: return Verdict::AboveIncumbent;
    case Effect::NoneOptimal: return Verdict::Monotone;
  }
  return Verdict::GoOn;
}

RegionLoop::Verdict RegionLoop::apply(const PointFinder& rule, Rules::Step& step, Visit& visit,
                                      Progress& /*progress*/) {
  CountedCall call(counts_ ? &step.counts : nullptr);
  const double before = visit.frontier.upperBound();
  if (!rule(visit)) call.skip();
  call.succeededIf(visit.frontier.upperBound() < before);
  return Verdict::GoOn;
}

RegionLoop::Verdict RegionLoop::run(Stage stage, Visit& visit, Progress& progress) {
  progress.stage = stage;
  if (stage == Stage::Vertices) work_.vertices.count = 0;
  for (Rules::Step& step : rules_.at(stage)) {
    progress.given.vertices = work_.vertices.count > 0;
    if (!step.needs.isMetBy(progress.given)) continue;
    visit.reason = {step.counts.name, step.keeps};
    const Verdict verdict = std::visit([&](const auto& rule) { return apply(rule, step, visit, progress); }, step.rule);
    if (visit.has_no_integer) return Verdict::AboveIncumbent;
    if (verdict != Verdict::GoOn) return verdict;
  }
  return Verdict::GoOn;
}

// The relaxed minimizer shows where the gap comes from, and may lead to a better incumbent.
void RegionLoop::takeCandidate(Visit& visit) {
  const bool is_linear = visit.round.isLinearBest();
  const Relaxation* solved = visit.round.solved;
  std::vector<double>& candidate = work_.candidate;
  if (is_linear) {
    const auto values = work_.linear_relaxation->values().first(visit.region.box.size());
    candidate.assign(values.begin(), values.end());
  } else if (solved != nullptr) {
    solved->solution(visit.enclosed(), candidate);
  } else {
    candidate = midpoints(visit.region.box);
  }
  work_.candidate_value = work_.evaluator.value(candidate);
  ++visit.frontier.points;
  largest_term_ =
      std::abs(work_.candidate_value) + tuning::kTermsPerWidth * widthOf(work_.enclosures.polynomial().constant());
  for (const double value : work_.evaluator.slots()) {
    if (std::abs(value) < tuning::kLarge) largest_term_ = std::max(largest_term_, std::abs(value));
  }
  work_.gap_shares.reset(analysis_.objective.slotCount());
  if (is_linear) {
    const double gap = visit.frontier.upperBound() - visit.lower;
    const double scale = gap < kInfinity ? gap : 1 + capped(widthOf(work_.enclosures.rangeOfObjective()));
    work_.linear_relaxation->chargeGap(analysis_.set.box(), scale, work_.gap_shares);
  } else if (solved != nullptr) {
    solved->chargeGap(work_.enclosures, work_.evaluator.slots(), work_.gap_shares);
  } else {
    work_.gap_shares.chargeWidths(work_.enclosures);
  }
  for (std::size_t i = 0; i < candidate.size(); ++i) {
    visit.reference[i] = (1 - tuning::kReferenceStep) * clampTo(visit.region.box[i], visit.reference[i]) +
                         tuning::kReferenceStep * candidate[i];
  }
}

RegionLoop::Verdict RegionLoop::runRound(Visit& visit, Progress& progress) {
  visit.round = {};
  work_.facet_choices.clear();
  const Box& box = visit.region.box;
  const Frame& frame = work_.enclosures.frame();
  for (const Stage stage : {Stage::Vertices, Stage::Enclosing, Stage::Enclosed}) {
    if (const Verdict verdict = run(stage, visit, progress); verdict != Verdict::GoOn) return verdict;
  }
  const auto has_shrunk = [&](std::uint32_t i) { return lostShare(box, frame, i) > tuning::kShrinkageToRestart; };
  if (progress.rounds_left > 0 && std::ranges::any_of(frame.free, has_shrunk)) return Verdict::Again;

  const std::vector<double>& best = visit.frontier.incumbent().x;
  if (!progress.is_relinearizing && holds(box, best)) visit.reference = best;
  if (const Verdict verdict = run(Stage::Relaxing, visit, progress); verdict != Verdict::GoOn) return verdict;
  takeCandidate(visit);
  if (const Verdict verdict = run(Stage::Candidate, visit, progress); verdict != Verdict::GoOn) return verdict;
  if (const Verdict verdict = judge(visit); verdict != Verdict::GoOn) return verdict;
  if (const Verdict verdict = run(Stage::Tightening, visit, progress); verdict != Verdict::GoOn) return verdict;

  // Dividing an integer gains more than another round would.
  if (visit.round.fractional && !visit.is_root) return Verdict::Divide;
  if (!visit.round.isRelaxed() || progress.rounds_left <= 0) return Verdict::Divide;
  double lost = visit.round.shrinkage;
  for (const std::uint32_t i : frame.free) lost += lostShare(box, frame, i);
  const double gap = visit.frontier.upperBound() - visit.lower;
  progress.is_relinearizing =
      work_.gap_shares.by_reference > tuning::kGainOfRelinearization * gap && progress.relinearizations_left-- > 0;
  return progress.is_relinearizing || lost > tuning::kShrinkageToRepeat ? Verdict::Again : Verdict::Divide;
}

RegionLoop::Verdict RegionLoop::runRounds(Visit& visit, Progress& progress) {
  Verdict verdict = Verdict::Again;
  while (verdict == Verdict::Again) {
    --progress.rounds_left;
    const double upper_before = visit.frontier.upperBound();
    verdict = runRound(visit, progress);
    // What the first region gains from a better incumbent, all others inherit.
    const bool has_improved = visit.frontier.upperBound() < upper_before;
    if (visit.is_root && verdict == Verdict::Divide && has_improved && progress.rounds_left > 0)
      verdict = Verdict::Again;
    // Nothing may be left to divide.
    if (verdict == Verdict::Divide && hasJustFixedIntegers(visit.region.box, work_.enclosures.frame(), analysis_.set))
      verdict = Verdict::Again;
  }
  return verdict;
}

// Only the first simplex also meets the box rules, which settle some models at once. One that is no longer worth
// dividing gives way to its box, which holds it; the result is then GoOn.
RegionLoop::Verdict RegionLoop::runOnSimplex(Visit& visit, Progress& progress, Region& region) {
  const Needs on_box = std::exchange(progress.given, {.continuous = analysis_.is_continuous, .simplex = true});
  Verdict verdict = Verdict::GoOn;
  double upper_before = 0;
  int rounds_left = tuning::kMostRoundsOnSimplex;
  do {
    upper_before = visit.frontier.upperBound();
    verdict = run(Stage::Vertices, visit, progress);
    if (verdict == Verdict::GoOn) verdict = judge(visit);
  } while (verdict == Verdict::GoOn && visit.frontier.upperBound() < upper_before && --rounds_left > 0);
  const bool has_edge = work_.vertices.count > 1 && region.simplex->steps.size() < Simplex::kMostSteps;
  const auto edge = verdict == Verdict::GoOn && has_edge ? bestDivision(visit, progress.given).edge : std::nullopt;
  progress.given = on_box;
  visit.was_listed = edge || verdict != Verdict::GoOn;
  if (!edge) {
    if (verdict == Verdict::GoOn || (verdict == Verdict::Closed && !has_edge)) region.simplex.reset();
    return verdict;
  }
  region.simplex = std::make_shared<const Simplex>(Simplex{region.simplex->steps, *edge});
  return visit.is_root ? runRounds(visit, progress) : Verdict::Divide;
}

// A simplex is divided only by the rules that are made for one.
Division RegionLoop::bestDivision(const Visit& visit, const Needs& given) {
  Division best;
  RuleStatistics* winner = nullptr;
  for (Rules::Branch& branch : rules_.branches) {
    if (!branch.needs.isMetBy(given) || branch.needs.simplex != given.simplex) continue;
    const CountedCall call(counts_ ? &branch.counts : nullptr);
    const Division division = branch.rule(visit);
    if (!(division.score > best.score)) continue;
    best = division;
    winner = &branch.counts;
  }
  if (winner != nullptr) ++winner->successes;
  return best;
}

bool RegionLoop::chooseDivision(const Visit& visit, const Needs& given, Region& region) {
  work_.gap_shares.passDown(work_.enclosures, analysis_.quantities);
  const Division best = bestDivision(visit, given);
  if (!(best.score > 0)) return false;
  region.split_quantity = best.quantity;
  region.split_at = best.at;
  region.split_facets.clear();
  if (best.facets) region.split_facets.assign(best.facets->begin(), best.facets->end());
  moveSplitOffIntegers(region, analysis_.set);
  if (analysis_.has(Technique::Relaxation)) storeReference(region, visit.reference);
  return true;
}

// Whether the bound is as close to the candidate's value as rounding lets anything be.
bool RegionLoop::isLostInNoise(const Visit& visit) {
  const double gap = std::max(visit.frontier.upperBound(), work_.candidate_value) - visit.lower;
  const double most_noise = tuning::kMostNoise * largest_term_;
  if (!(gap < most_noise)) return false;
  Region point;
  point.box.assign(work_.candidate.begin(), work_.candidate.end());
  if (!work_.enclosures.assign(point, false)) return false;
  const double noise = widthOf(work_.enclosures.rangeOfObjective());
  return noise < most_noise && gap <= tuning::kNoiseToStall * noise;
}

// The half still has its parent's division. If it is gone it has gained the whole gap, which needs an incumbent.
void RegionLoop::notePseudoCost(const Visit& visit, double lower) {
  const Region& region = visit.region;
  const double gap = visit.frontier.upperBound() - visit.inherited;
  const double gain = std::clamp(lower - visit.inherited, 0.0, std::max(gap, 0.0));
  const Region::Restriction* restriction = region.restrictionOf(region.split_quantity);
  if (!(gain < tuning::kLarge && gap > 0) || (restriction == nullptr && region.split_quantity >= region.box.size()))
    return;
  const bool is_upper =
      (restriction != nullptr ? restriction->range : region.box[region.split_quantity]).lower() >= region.split_at;
  const double fraction = region.split_at - std::floor(region.split_at);
  if (work_.linear_relaxation && work_.linear_relaxation->skeleton().is_whole[region.split_quantity] != 0)
    work_.costs_of_integers.note(region.split_quantity, is_upper,
                                 gain / std::max(is_upper ? 1 - fraction : fraction, tuning::kLeastFraction));
  if (gap < kInfinity) work_.costs_of_halves.note(region.split_quantity, is_upper, gain / gap);
}

Fate RegionLoop::examine(Subset& subset, std::vector<double> reference, bool is_root, Frontier& frontier) {
  ++frontier.subsets;
  auto& region = std::get<Region>(subset.shape);
  POLYBB_CHECK(reference.size() == region.box.size());
  if (!analysis_.set.roundInward(region.box)) return Fate::Infeasible;
  Visit visit(analysis_, work_, frontier, subset);
  visit.number = ++visits_;
  visit.is_root = is_root;
  visit.reference = std::move(reference);
  visit.watch = watchOf(region, frontier);
  Progress progress{subset.lower,
                    is_root ? tuning::kMostRootRounds : tuning::kMostRounds,
                    is_root ? tuning::kMostRootRelinearizations : tuning::kMostRelinearizations,
                    {.continuous = analysis_.is_continuous, .box = true}};
  const bool packs =
      region.box.size() >= PackedBox::kLeastSides && !is_root && !analysis_.keeps_ties && !region.simplex;
  const Box first_box = packs ? region.box : Box();
  const bool is_half = !region.warm.basis.empty() && region.split_facets.empty() && analysis_.has_linear_relaxation;
  Verdict verdict = is_root ? run(Stage::Start, visit, progress) : Verdict::GoOn;
  if (verdict == Verdict::GoOn && region.simplex) verdict = runOnSimplex(visit, progress, region);
  if (verdict == Verdict::GoOn) verdict = runRounds(visit, progress);
  if (is_half) notePseudoCost(visit, verdict == Verdict::Divide ? visit.lower : kInfinity);
  frontier.shapes.add({!visit.was_listed, visit.was_listed});
  if (verdict == Verdict::Infeasible) return Fate::Infeasible;
  if (verdict == Verdict::AboveIncumbent) return Fate::AboveIncumbent;
  if (verdict == Verdict::Monotone) return Fate::Monotone;
  if (verdict == Verdict::Closed || subset.lower >= frontier.closingBound()) {
    splitWidest(region, analysis_.set);
    moveSplitOffIntegers(region, analysis_.set);
    return Fate::Open;
  }
  if (region.simplex) return Fate::Open;
  if (!chooseDivision(visit, progress.given, region) || isLostInNoise(visit)) return Fate::Stalled;
  coarsen(region, first_box);
  return Fate::Open;
}

}  // namespace polybb
