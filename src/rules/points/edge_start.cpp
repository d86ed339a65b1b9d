// Points for minima at the edge of the domain or at a jump, where Newton's method cannot follow.
#include "geometry/exact_simplex.hpp"
#include "rules/points/lost.hpp"
#include "tuning/constraints.hpp"
#include "tuning/formulas.hpp"

namespace polybb {
namespace {

// Lets a rule that keeps failing try ever more seldom: about the root of the number of chances.
class Backoff {
 public:
  bool isDue() { return ++chances_ >= next_; }
  void note(bool has_succeeded) {
    failures_ = has_succeeded ? 0 : failures_ + 1;
    next_ = chances_ + failures_ / 4;
  }

 private:
  std::uint64_t chances_ = 0;
  std::uint64_t next_ = 0;
  std::uint64_t failures_ = 0;
};

// The relaxed minimizer lies on or beyond the edge. This finds the first point inside on a line that leads inward.
class EdgeStart {
 public:
  bool operator()(Visit& visit) {
    if (visit.work.enclosures.cuts().empty() || visit.lower >= visit.frontier.closingBound() || !backoff_.isDue())
      return false;
    const double before = visit.frontier.upperBound();
    offerFirstPointInside(visit);
    backoff_.note(visit.frontier.upperBound() < before);
    return true;
  }

 private:
  void offerFirstPointInside(Visit& visit) {
    Workspace& work = visit.work;
    work.evaluator.value(work.candidate);
    if (!findInnerPoint(visit) || !isInside(visit, 1)) return;
    double outside = 0;
    double inside = isInside(visit, tuning::kLeastShareInside) ? tuning::kLeastShareInside : 1;
    while (inside - outside > tuning::kLeastShareInside) {
      const double share = std::midpoint(outside, inside);
      (isInside(visit, share) ? inside : outside) = share;
    }
    isInside(visit, inside);
    if (LocalSearch::isWorthProving(value_, visit.frontier))
      work.local_search.offerFromInside(x_, inner_, visit.frontier);
  }

  // Along the slopes of the quantities that are not strictly within their cuts.
  bool findInnerPoint(Visit& visit) {
    Workspace& work = visit.work;
    const Frame& frame = work.enclosures.frame();
    inner_ = work.candidate;
    for (const auto& [slot, allowed] : work.enclosures.cuts()) {
      const double value = work.evaluator.slots()[slot];
      const double margin = tuning::kDomainSlack * (1 + std::abs(value));
      const double sign = (value <= allowed.lower() + margin ? 1 : 0) - (value >= allowed.upper() - margin ? 1 : 0);
      const double reach = work.enclosures.reach(slot);
      for (std::size_t j = 0; j < frame.size() && sign != 0 && reach > 0; ++j) {
        const double share = sign * work.enclosures.linear(slot)[j] / reach;
        inner_[frame.free[j]] +=
            (tuning::kLeanToCentre * (frame.centre[frame.free[j]] - work.candidate[frame.free[j]]) +
             share * frame.radius[frame.free[j]]);
      }
    }
    for (std::size_t i = 0; i < inner_.size(); ++i) inner_[i] = clampTo(visit.analysis.set.box()[i], inner_[i]);
    return inner_ != work.candidate && work.local_search.project(inner_);
  }

  // Evaluates the point at this share of the way to the inner one.
  bool isInside(Visit& visit, double share) {
    Workspace& work = visit.work;
    x_.resize(inner_.size());
    for (std::size_t i = 0; i < x_.size(); ++i) x_[i] = std::lerp(work.candidate[i], inner_[i], share);
    ++visit.frontier.points;
    value_ = work.evaluator.value(x_);
    return !std::isnan(value_) && std::ranges::all_of(work.enclosures.cuts(), [&](const Enclosures::Cut& cut) {
      const double value = work.evaluator.slots()[cut.slot];
      // A quantity that cannot move stays on its edge.
      const bool is_fixed = isPoint(work.enclosures.range(cut.slot));
      return is_fixed || (value > cut.allowed.lower() && value < cut.allowed.upper());
    });
  }

  Backoff backoff_;
  std::vector<double> inner_;
  std::vector<double> x_;
  double value_ = 0;
};

// Where a region has shrunk to a few doubles around an edge or a jump, the one point that counts may be a short
// fraction between them, such as 0.1. While no point is known, it may be the shortest of any range.
class FractionStart {
 public:
  bool operator()(Visit& visit) {
    Workspace& work = visit.work;
    const Box& box = visit.region.box;
    const bool is_lost = isLost(visit);
    const auto is_snapped = [&](const Interval& side) {
      return !isPoint(side) && (is_lost || widthOf(side) < tuning::kLeastWidthOfSum * magnitude(side));
    };
    const bool is_singular =
        std::isnan(work.candidate_value) || !work.enclosures.cuts().empty() || work.enclosures.hasPole();
    if (!(is_lost || is_singular) || visit.lower >= visit.frontier.closingBound() ||
        std::ranges::none_of(box, is_snapped) || box.size() > tuning::kMostVariablesOfSlice || !backoff_.isDue()) {
      return false;
    }
    ExactPoint point;
    for (std::size_t i = 0; i < box.size(); ++i)
      point.push_back(is_snapped(box[i]) ? simplestBetween(box[i].lower(), box[i].upper())
                                         : Rational(work.candidate[i]));
    const FeasibleSet& set = visit.analysis.set;
    ExactSimplex simplex(set.bounds(), set.rows(), point, !set.isExact(), work.watchdog);
    ++visit.frontier.points;
    backoff_.note(simplex.makeFeasible() && visit.frontier.offer(simplex.point()));
    return true;
  }

 private:
  Backoff backoff_;
};

// A descent over the whole set does not see the jumps, and crosses them. This one stays in the region's box. If it ends
// on a jump, on whose other side the value is only approached, the way to the centre leads there.
class StartBetweenJumps {
 public:
  bool operator()(Visit& visit) {
    Workspace& work = visit.work;
    const Analysis& analysis = visit.analysis;
    const auto is_decided = [&](std::uint32_t slot) { return isPoint(work.enclosures.range(slot)); };
    const std::vector<std::uint32_t>& jumps = analysis.objective.jump_slots;
    if (visit.lower >= visit.frontier.closingBound() || std::ranges::none_of(jumps, is_decided) || !backoff_.isDue())
      return false;
    const double before = visit.frontier.upperBound();
    const std::vector<double> centre = midpoints(visit.region.box);
    std::vector<double> end = work.candidate;
    const auto descent = makeDescent(analysis.descent, work.evaluator, analysis.rows, visit.region.box, work.watchdog);
    if (!descent || std::isnan(descent->descend(end, LocalSearch::goalOf(visit.frontier, false)))) end = work.candidate;
    std::vector<double> x(end.size());
    for (const double share : tuning::kStepsOffJump) {
      for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::lerp(end[i], centre[i], share);
      ++visit.frontier.points;
      if (!LocalSearch::isWorthProving(work.evaluator.value(x), visit.frontier)) continue;
      const std::optional<ExactPoint> point = analysis.set.pointNear(x, work.watchdog);
      if (point && visit.frontier.offer(*point)) break;
    }
    backoff_.note(visit.frontier.upperBound() < before);
    return true;
  }

 private:
  Backoff backoff_;
};

}  // namespace

void addEdgeStart(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.descendsSparsely() || !analysis.objective.may_be_singular) return;
  const Decomposition& objective = analysis.objective;
  if (!objective.hasEquations() && (objective.constraints.empty() || !objective.jump_slots.empty()))
    rules.addPointFinder(Stage::Candidate, "point at an edge", EdgeStart());
  if (!objective.jump_slots.empty() && !objective.hasEquations())
    rules.addPointFinder(Stage::Candidate, "descent between jumps", StartBetweenJumps());
  rules.addPointFinder(Stage::Candidate, "point of short fractions", FractionStart());
}

}  // namespace polybb
