#include "methods/tails/unbounded_method.hpp"

#include "enclose/frame.hpp"
#include "methods/convex/convex_method.hpp"
#include "methods/spatial/falling_poles.hpp"
#include "methods/tails/bounded_parts.hpp"
#include "methods/tails/notes.hpp"
#include "methods/tails/open_descent.hpp"
#include "methods/tails/proved_box.hpp"
#include "methods/tails/ray_search.hpp"
#include "methods/tails/tail_search.hpp"
#include "presolve/tails/dominated_sides.hpp"
#include "search/entry.hpp"
#include "structure/symmetries.hpp"
#include "support/statistics.hpp"
#include "tuning/integers.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

Subset subsetOf(Tail tail) { return Entry::ofHull(std::move(tail.box), tail.lower).subset; }

Incumbent incumbentOf(const Ray& ray) {
  Incumbent incumbent{-kInfinity, {}};
  std::ranges::transform(ray.start, std::back_inserter(incumbent.x), nearestDouble);
  return incumbent;
}

// Covers a box with infinite sides by one bounded part and by tails that are closed, or else stalls it. Better points
// and tighter tails help each other, so it alternates between the two with growing effort.
class UnboundedMethod final : public SearchMethod {
 public:
  UnboundedMethod(const MethodInputs& inputs, ConvexAnswer convex) : inputs_(inputs), convex_(std::move(convex)) {}

  void cover(const Box& box, double lower, Frontier& frontier) override {
    if (hasFiniteSides(box)) return parts_.cover(box, lower, frontier);
    ++frontier.subsets;
    // A bound that the box came with may be that of a smaller subset with the same hull.
    is_whole_ = lower == -kInfinity && contains(box, inputs_.set.box());
    // With integers, dominated sides are cut instead. Each of the two keeps some minimizer, but not the same one.
    const std::optional<Box> slice = is_whole_ && !inputs_.set.hasIntegers() ? findSlice() : std::nullopt;
    const bool wants_boxes = inputs_.settings.options.all_minimizers;
    Tail tail{slice && !wants_boxes ? *slice : box, std::max(lower, convex_.giveTo(frontier))};
    if (!cutDominatedSides(tail.box) || !rules_.propagate(tail, frontier)) return;

    std::optional<TailCover> cover;
    for (const tuning::TailAttempt& attempt : tuning::kTailAttempts) {
      raiseGlobalBound(tail.lower, frontier);
      if (inputs_.set.hasIntegers() && hasFiniteSides(tail.box)) return parts_.cover(tail.box, tail.lower, frontier);
      descend(attempt, tail, frontier);
      if (frontier.upperBound() == -kInfinity) return;
      if (slice && wants_boxes) tail.lower = std::max(tail.lower, boundOn(*slice, attempt.tail_work, frontier));
      cover = divide(tail, attempt.tail_work, frontier);
      if (cover->open && searchForIntegers(attempt, frontier)) cover = divide(tail, attempt.tail_work, frontier);
      has_open_tail_ = has_given_up_ || cover->open.has_value();
      if (!cover->open || isAtLimit(frontier) || has_given_up_) break;
      if (tail.lower == -kInfinity && !std::exchange(has_tried_axes_, true) && tryAxes(frontier)) return;
    }
    if (cover->open && !isAtLimit(frontier) && !std::exchange(has_given_up_, true)) {
      if (tail.lower == -kInfinity && tryPoles(frontier)) return;
      const double closing_before = frontier.closingBound();
      proved_box_ = findProvedBox(inputs_, descent().origin(), frontier);
      goOnLooking(tail, frontier);
      if (frontier.upperBound() == -kInfinity) return;
      if (frontier.upperBound() < closing_before)
        cover = divide(tail, tuning::kTailAttempts.back().tail_work, frontier);
    }
    handOver(std::move(*cover), frontier);
  }

  void expand(const Subset& subset, Frontier& frontier) override { parts_.expand(subset, frontier); }
  // A tail has nothing but its box and its bound, so it is covered anew.
  [[nodiscard]] bool canExpand(const Subset& subset) const override { return parts_.canExpand(subset); }
  [[nodiscard]] std::uint64_t layout() const override { return 0x7461696c7332; }  // "tails2"

  bool explore(std::uint64_t seed, Frontier& frontier) override {
    descent().run(tuning::kTailAttempts.back().starts + seed, inputs_.set.box(), frontier,
                  [](auto, auto) { return false; });
    return true;
  }

  // Its work does not count against that of the other descents.
  bool startFrom(std::span<const double> x, Frontier& frontier) override {
    OpenDescent(inputs_).runFrom({x.begin(), x.end()}, true, frontier, [](auto, auto) { return false; });
    return true;
  }

  [[nodiscard]] Statistics statistics() const override {
    Statistics all = convex_.statistics;
    Statistics of_parts = parts_.statistics();
    if (!of_parts.detected.empty()) all.detected = std::move(of_parts.detected);
    const Box& box = inputs_.set.box();
    const auto open = std::ranges::count_if(box, [](const Interval& side) { return !isBounded(side); });
    all.detected.push_back({"unbounded variables", static_cast<std::uint64_t>(open)});
    addUp(all.rules, counts_);
    addUp(all.rules, passes_.counts());
    addUp(all.rules, rules_.counts());
    addUp(all.rules, rules_.passes().counts());
    addUp(all.rules, of_parts.rules);
    return all;
  }

  // The search for a ray is seeded, so a rank that has not found this one finds it by covering the set.
  std::vector<std::string> describe(const Incumbent& incumbent) override {
    if (incumbent.value > -kInfinity || !incumbent.x_box.empty()) return describeFallingPole(inputs_, incumbent);
    if (!ray_) {
      UnboundedMethod again(inputs_, convex_);
      Frontier frontier(inputs_.model, Gap::askedBy(inputs_.settings.options), false);
      frontier.useSet(inputs_.set);
      again.cover(inputs_.set.box(), -kInfinity, frontier);
      ray_ = again.ray_;
    }
    if (!ray_ || incumbentOf(*ray_).x != incumbent.x) return {};
    return {noteOnRay(*ray_, inputs_.model)};
  }

  std::vector<std::string> advise(const Subset& worst, const Incumbent& incumbent) override {
    const Box box = worst.hull();
    if (hasFiniteSides(box)) return parts_.advise(worst, incumbent);
    if (!has_open_tail_) return {};  // a limit came first
    std::vector<std::string> notes{noteOnOpenSides(box, inputs_.model)};
    if (!proved_box_ || incumbent.x.size() != box.size()) return notes;
    if (auto note = noteOnProvedBox(*proved_box_, inputs_.set.box(), incumbent.x, inputs_.model))
      notes.push_back(std::move(*note));
    return notes;
  }

 private:
  enum Step : std::uint8_t { Descent, Rays };

  OpenDescent& descent() { return descent_ ? *descent_ : descent_.emplace(inputs_); }
  [[nodiscard]] bool isAtLimit(const Frontier& frontier) const {
    return frontier.subsets >= inputs_.settings.options.subset_limit;
  }
  void raiseGlobalBound(double lower, Frontier& frontier) const {
    if (is_whole_) frontier.raiseGlobalBound(lower);
  }

  // It has all the values of the set, but not all minimizers.
  std::optional<Box> findSlice() {
    const auto by_shifts = [&] { return sliceAcrossShifts(inputs_.model, inputs_.set, inputs_.watchdog); };
    if (std::optional<Box> slice = passes_.run(Pass::Shifts, by_shifts)) return slice;
    return passes_.run(Pass::Scalings, [&] { return sliceAcrossScalings(inputs_.model, inputs_.set); });
  }

  // If all minimizers are asked for, the slice only gives its bound.
  double boundOn(const Box& slice, std::uint64_t work, Frontier& frontier) {
    Tail part{slice};
    if (!rules_.tighten(part, frontier.closingBound(), frontier)) return -kInfinity;
    const TailEffort effort{work, inputs_.settings.options.subset_limit};
    const TailCover cover = divideTail(part, frontier.closingBound(), effort, rules_, frontier);
    const bool is_closed = !cover.open && (!cover.bounded || closesGapOnSlice(inputs_, cover.bounded->box, frontier));
    return is_closed ? frontier.closingBound() : part.lower;
  }

  bool tryPoles(Frontier& frontier) {
    const std::vector<double> best = frontier.incumbent().x;
    const auto falls_near = [&](const std::vector<double>& x) {
      return !x.empty() && offerFallingPole(inputs_, Box(x.begin(), x.end()), frontier);
    };
    return falls_near(best) || falls_near(descent().origin());
  }

  // The run is about to stall, so its point is all that it has to give. A limit on subsets asks for a short run.
  void goOnLooking(const Tail& tail, Frontier& frontier) {
    if (inputs_.settings.options.subset_limit < Options().subset_limit) return;
    for (std::uint64_t turn = 0; turn < tuning::kMostPatience; ++turn) {
      const double before = frontier.closingBound();
      descend({counts_[Descent].calls + tuning::kPatience.starts, descent().work() + tuning::kPatience.descent_work, 0},
              tail, frontier);
      if (!(before - frontier.upperBound() > tuning::kGainToGoOn * std::abs(frontier.upperBound()))) return;
    }
  }

  bool take(std::optional<Ray> ray, CountedCall& call, Frontier& frontier) {
    call.succeededIf(ray.has_value());
    if (!ray) return false;
    if (frontier.adopt(incumbentOf(*ray))) ray_ = std::move(ray);
    return true;
  }

  bool tryAxes(Frontier& frontier) {
    CountedCall call(&counts_[Rays]);
    const std::vector<double>& best = frontier.incumbent().x;
    return take(rays_.alongAxes(best.empty() ? descent().origin() : best), call, frontier);
  }

  void descend(const tuning::TailAttempt& attempt, const Tail& tail, Frontier& frontier) {
    const auto try_ray = [&](std::span<const double> from, std::span<const double> to) {
      if (tail.lower > -kInfinity) return false;
      CountedCall call(&counts_[Rays]);
      return take(rays_.along(from, to), call, frontier);
    };
    while (tail.lower < frontier.closingBound() && counts_[Descent].calls < attempt.starts &&
           descent().work() < attempt.descent_work) {
      CountedCall call(&counts_[Descent]);
      const double before = frontier.upperBound();
      descent().run(counts_[Descent].calls, tail.box, frontier, try_ray);
      call.succeededIf(frontier.upperBound() < before);
    }
  }

  // Without that, the tails of a model with integers stay open until a search has found a point. Returns false if
  // nothing is left of the box.
  bool cutDominatedSides(Box& box) const {
    if (!inputs_.set.hasIntegers()) return true;
    const Box kept =
        withoutDominatedSides(inputs_.model, inputs_.set, inputs_.settings.options.all_minimizers, inputs_.watchdog);
    std::ranges::transform(box, kept, box.begin(), [](const Interval& a, const Interval& b) { return meet(a, b); });
    return std::ranges::none_of(box, isEmpty);
  }

  // Rounding seldom gives a first point, and without one few tails can be closed.
  bool searchForIntegers(const tuning::TailAttempt& attempt, Frontier& frontier) {
    if (!inputs_.set.hasIntegers() || frontier.upperBound() < kInfinity || has_given_up_) return false;
    return findFirstPoint(inputs_, descent().origin(), tuning::kSubsetsPerStart * attempt.starts, frontier);
  }

  // If all minimizers are asked for, bounded boxes around them are worth a try even after the gap has closed.
  TailCover divide(Tail& tail, std::uint64_t work, Frontier& frontier) {
    const bool wants_boxes = inputs_.settings.options.all_minimizers;
    double closing = frontier.closingBound();
    if (tail.lower >= closing && !wants_boxes) return {std::nullopt, {tail}, std::nullopt};
    const bool is_last = work == tuning::kTailAttempts.back().tail_work;
    if (tail.lower < closing && !rules_.tightenFit(tail, is_last, frontier)) return {};
    closing = frontier.closingBound();
    if (!rules_.tighten(tail, wants_boxes ? kInfinity : closing, frontier)) return {};
    raiseGlobalBound(tail.lower, frontier);
    const std::uint64_t most_subsets = inputs_.settings.options.subset_limit;
    if (tail.lower >= closing && wants_boxes) {
      TailCover boxes = divideTail(tail, kInfinity, {tuning::kTailWorkForBoxes, most_subsets}, rules_, frontier);
      if (!boxes.open) return boxes;
    }
    return divideTail(tail, closing, {work, most_subsets}, rules_, frontier);
  }

  // While a tail is open, no work on the bounded part can close the gap.
  void handOver(TailCover cover, Frontier& frontier) {
    double lower =
        std::min(cover.open ? cover.open->lower : kInfinity, cover.bounded ? cover.bounded->lower : kInfinity);
    for (Tail& tail : cover.closed) {
      lower = std::min(lower, tail.lower);
      frontier.keep(subsetOf(std::move(tail)));
    }
    if (lower < kInfinity) raiseGlobalBound(lower, frontier);
    if (cover.open) {
      if (cover.bounded) include(cover.open, *cover.bounded);
      Subset rest = subsetOf(std::move(*cover.open));
      isAtLimit(frontier) ? frontier.keep(std::move(rest)) : frontier.stall(std::move(rest));
    } else if (cover.bounded) {
      parts_.cover(cover.bounded->box, lower, frontier);  // its hull may reach into the closed tails
    }
  }

  MethodInputs inputs_;
  ConvexAnswer convex_;
  mutable BoundedParts parts_{inputs_};  // analyses a part when it first meets it
  TailRules rules_{inputs_};
  RaySearch rays_{inputs_};
  Passes passes_;
  std::optional<OpenDescent> descent_;
  std::optional<Ray> ray_;
  std::optional<Box> proved_box_;
  bool is_whole_ = false;  // the box being covered is the whole set
  bool has_tried_axes_ = false;
  bool has_open_tail_ = false;
  bool has_given_up_ = false;  // on some tail, so that the others get less effort
  std::vector<RuleStatistics> counts_{{"descent in growing boxes"}, {"ray"}};
};

}  // namespace

std::unique_ptr<SearchMethod> makeUnbounded(const MethodInputs& inputs, ConvexAnswer convex) {
  return std::make_unique<UnboundedMethod>(inputs, std::move(convex));
}

}  // namespace polybb
