#include "methods/tails/open_descent.hpp"

#include <random>

#include "tuning/constraints.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

Box reachOf(Box box) {
  for (Interval& side : box) {
    const double reach = std::min(tuning::kReach * std::max(1.0, std::abs(clampTo(side, 0))), kLargest);
    if (!isBounded(side)) side = meet(side, between(-reach, reach));
  }
  return box;
}

}  // namespace

OpenDescent::OpenDescent(const MethodInputs& inputs)
    : inputs_(inputs),
      reach_(reachOf(inputs.set.box())),
      objective_(decompose(inputs.model, reach_, Techniques(inputs.settings.disabled_techniques), inputs.watchdog)),
      kind_(chooseDescent(objective_, inputs.set, Techniques(inputs.settings.disabled_techniques))),
      rows_(inputs.set, reach_),
      evaluator_(objective_, inputs.watchdog),
      origin_(reach_.size()) {
  const std::optional<ExactPoint> point = inputs.set.pointNear(origin_, inputs.watchdog);
  for (std::size_t i = 0; i < origin_.size(); ++i)
    origin_[i] = clampTo(reach_[i], point ? nearestDouble((*point)[i]) : 0);
}

// Most starts lie near the origin, where models are written to have their interest. Some of those have one sign, some
// lie around the best point, and the others lie at mixed or far scales.
std::vector<double> OpenDescent::startOf(std::uint64_t seed, const Incumbent& best) const {
  enum Kind : std::uint8_t { Near, Positive, Mixed, AroundBest, Far };
  constexpr std::array kKinds = {Near, Positive, Near, Mixed, Positive, AroundBest, Near, Far};
  if (seed == 0) return origin_;
  std::mt19937_64 random(seed);
  std::uniform_real_distribution<double> uniform(0, 1);
  const auto scale_in = [&](const auto& range) { return std::pow(10, std::lerp(range[0], range[1], uniform(random))); };
  const Kind kind = kKinds[seed % kKinds.size()];
  const double common_scale = scale_in(kind == Far ? tuning::kFarScales : tuning::kNearScales);
  const bool is_around_best = kind == AroundBest && best.x.size() == origin_.size();
  std::vector<double> x = is_around_best ? best.x : origin_;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double scale = kind == Mixed    ? scale_in(tuning::kMixedScales)
                         : is_around_best ? 1 + std::abs(x[i])
                                          : common_scale;
    const Interval near =
        between(clampTo(reach_[i], kind == Positive ? x[i] : x[i] - scale), clampTo(reach_[i], x[i] + scale));
    const Interval& side = isBounded(inputs_.set.box()[i]) ? reach_[i] : near;
    x[i] = clampTo(side, std::lerp(side.lower(), side.upper(), uniform(random)));
  }
  return x;
}

Box OpenDescent::boxAround(std::span<const double> x, double trust, bool holds_origin) const {
  Box box = reach_;
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (isBounded(inputs_.set.box()[i])) continue;
    const double radius = trust * std::max({1.0, std::abs(x[i]), holds_origin ? std::abs(origin_[i]) : 0});
    box[i] = meet(box[i], between(x[i] - radius, x[i] + radius));
  }
  return box;
}

OpenDescent::Leg OpenDescent::descendIn(const Box& box, std::vector<double>& x, Frontier& frontier) {
  const std::unique_ptr<Descent> descent = makeDescent(kind_, evaluator_, rows_, box, inputs_.watchdog);
  if (!descent) return {evaluator_.value(x), false};
  const double value = descent->descend(x, LocalSearch::goalOf(frontier, false));
  frontier.points += descent->points();
  const std::size_t steps = objective_.slotCount() + objective_.polynomial.nodes().size() + rows_.termCount();
  const std::size_t algebra = x.size() * x.size() * (x.size() + rows_.count()) / tuning::kProductsPerStep;
  if (kind_ == DescentKind::Barrier) {
    work_ += tuning::kCostOfBarrierStep * steps * (1 + descent->points());
    return {value, false};
  }
  const std::uint64_t iterations = descent->work() / (1 + tuning::kCostOfDerivatives);
  work_ += steps * (1 + descent->work()) + algebra * (1 + iterations);
  return {value, iterations >= tuning::kMostSqpSteps};
}

// SQP and the rounding of integers need a bounded set, so they take the part around the start.
void OpenDescent::descendUnderConstraints(std::span<const double> start, Frontier& frontier) {
  if (kind_ == DescentKind::Barrier && !inputs_.set.hasIntegers()) {
    if (!search_) search_.emplace(inputs_.model, inputs_.set, rows_, kind_, evaluator_, inputs_.watchdog);
    const std::uint64_t before = frontier.points;
    search_->run(start, false, frontier);
    work_ += tuning::kCostOfBarrierStep * (objective_.slotCount() + rows_.termCount()) * (frontier.points - before);
    return;
  }
  const FeasibleSet part = inputs_.set.within(boxAround(start, tuning::kTrustUnderConstraints, true),
                                              inputs_.model.domain, inputs_.watchdog);
  const std::size_t cost = objective_.slotCount() + rows_.termCount() + start.size() * start.size();
  work_ += tuning::kCostOfAnalysis * cost;
  if (part.isEmpty()) return;
  LocalSearch search(inputs_.model, part, rows_, kind_, evaluator_, inputs_.watchdog);
  search.run(start, false, frontier);
  work_ += cost * search.cost() * tuning::kDiscountOfConstrainedWork;
}

void OpenDescent::run(std::uint64_t seed, const Box& promising, Frontier& frontier, const OnEscape& on_escape) {
  std::vector<double> x = startOf(seed, frontier.incumbent());
  for (std::size_t i = 0; i < x.size() && seed % 2 == 1; ++i) x[i] = clampTo(promising[i], x[i]);
  runFrom(std::move(x), seed == 0, frontier, on_escape);
}

void OpenDescent::runFrom(std::vector<double> x, bool offers_start, Frontier& frontier, const OnEscape& on_escape) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = clampTo(reach_[i], x[i]);
  // A descent cannot follow jumps, which may leave nothing to do but to try points.
  if (!objective_.jump_slots.empty() && frontier.incumbent().x.empty()) offer(x, frontier);
  if (!objective_.constraints.empty()) return descendUnderConstraints(x, frontier);
  if (offers_start) offer(x, frontier);  // a limit may end the first descent
  const std::vector<double> start = x;
  std::vector<double> best = x;
  double least = kInfinity;
  double trust = tuning::kFirstTrust;
  for (int restarts = 0; restarts <= tuning::kMostRestarts;) {
    const Box box = boxAround(x, trust, least == kInfinity);
    const Leg leg = descendIn(box, x, frontier);
    if (!(leg.value < least)) break;
    least = leg.value;
    bool is_stopped = false;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double margin = tuning::kNearTrustBoundary * widthOf(box[i]);
      is_stopped = is_stopped || (box[i].lower() > reach_[i].lower() && x[i] < box[i].lower() + margin) ||
                   (box[i].upper() < reach_[i].upper() && x[i] > box[i].upper() - margin);
    }
    const std::vector<double> from = std::exchange(best, x);
    if (is_stopped && trust > tuning::kFirstTrust && on_escape(from, x)) return;
    if (!is_stopped && !leg.has_used_all_steps) break;
    trust *= is_stopped ? tuning::kTrustGrowth : 1;
    restarts += is_stopped ? 0 : 1;
  }
  if (inputs_.set.hasIntegers()) {
    descendUnderConstraints(best, frontier);
    return descendUnderConstraints(start, frontier);
  }
  // Without an incumbent, even a point where doubles fail may turn out to be defined.
  if (LocalSearch::isWorthProving(least, frontier) || frontier.upperBound() == kInfinity) offer(best, frontier);
}

void OpenDescent::offer(std::span<const double> x, Frontier& frontier) const {
  ++frontier.points;
  if (const auto point = inputs_.set.pointNear(x, inputs_.watchdog)) frontier.offer(*point);
}

}  // namespace polybb
