#include "relax/kernels/kernel_guesses.hpp"
#include "relax/kernels/kernel_model.hpp"
#include "rules/branch/scores.hpp"
#include "tuning/couplings.hpp"

namespace polybb {
namespace {

// Bounds a sum of kernels against the incumbent; KernelModel says why that is sound. Where its model is positive, the
// objective is strictly above the incumbent, so those points are cut off and ties stay.
class KernelBound {
 public:
  KernelBound(KernelSum sum, Watchdog& watchdog)
      : kernels_(std::move(sum), watchdog), alpha_bb_(watchdog), program_(watchdog) {}

  std::optional<double> bound(Visit& visit) {
    losses_.clear();
    const double upper = visit.frontier.upperBound();
    if (!(std::abs(upper) < tuning::kLarge)) return std::nullopt;
    if (rounds_to_skip_ > 0) {
      --rounds_to_skip_;
      return std::nullopt;
    }
    double lower = -kInfinity;
    for (int pass = 0; pass < tuning::kMostKernelPasses && lower < visit.frontier.closingBound(); ++pass) {
      lower = std::max(lower, solve(visit));
      if (lower > upper || losses_.empty()) break;
      const std::optional<double> shrinkage = narrow(visit);
      if (!shrinkage) lower = std::nextafter(upper, kInfinity);
      if (!(shrinkage > tuning::kShrinkageToRepeatKernels)) break;
    }
    const bool is_of_use = upper - lower <= tuning::kWorstGapOfKernels * (upper - visit.lower);
    pause_ = is_of_use ? 0 : std::min(2 * pause_ + 1, tuning::kLongestPauseOfKernels);
    rounds_to_skip_ = pause_ / 2;
    if (!is_of_use) losses_.clear();
    return lower;
  }

  [[nodiscard]] Division division(const Visit& visit) const {
    Division best;
    double most = 0;
    for (std::size_t j = 0; j < std::min(losses_.size(), frame_.size()); ++j) {
      const Interval& side = visit.region.box[frame_.free[j]];
      const double left = widthOf(side) / (2 * frame_.radius[frame_.free[j]]);
      if (!(losses_[j] * left > most) || !canDivide(side)) continue;
      most = losses_[j] * left;
      best = {tuning::kHuge, frame_.free[j], midpoint(side)};
    }
    return best;
  }

 private:
  // Returns a bound. Fills losses_ if the program has a minimizer.
  double solve(const Visit& visit) {
    losses_.clear();
    const double upper = visit.frontier.upperBound();
    frame_.fit(visit.region.box);
    Constraints& constraints = program_.constraints();
    constraints.reset(frame_.size());
    if (!visit.work.rows.addTo(constraints, frame_)) return kInfinity;
    guessCentre(constraints, centre_);
    if (frame_.size() == 0 || !kernels_.build(frame_, constraints, centre_, upper, program_.model())) return -kInfinity;
    alpha_bb_.convexify(program_.model(), {}, constraints);
    const double least = program_.minimize(0, visit.tolerance());
    if (least > 0) return std::nextafter(upper, kInfinity);
    if (std::isfinite(least) && program_.hasSolution()) {
      const dense::Vector& d = program_.solution();
      dense::setZero(losses_, frame_.size());
      kernels_.chargeLosses(d, losses_);
      for (std::size_t j = 0; j < frame_.size(); ++j) {
        const double share = tuning::kChargeOfAlpha + std::max(0.0, 1 - d[j] * d[j]);
        losses_[j] = tuning::kChargeOfKernelFit * losses_[j] + 0.5 * alpha_bb_.added()[j] * share;
      }
    }
    return kernels_.boundFrom(least);
  }

  // Returns the shares of their widths that the sides have lost, or nothing if no point is left.
  std::optional<double> narrow(Visit& visit) {
    double shrinkage = 0;
    for (std::size_t j = 0; j < frame_.size(); ++j) {
      Interval d = program_.byReducedCost(j, 0);
      if (!isEmpty(d) && !program_.isAtBound(j)) d = program_.narrow({nullptr, j}, d, 0);
      if (!visit.narrow(frame_.free[j], isEmpty(d) ? d : frame_.toVariable(frame_.free[j], d))) return std::nullopt;
      shrinkage += 1 - 0.5 * widthOf(d);
    }
    return shrinkage;
  }

  KernelModel kernels_;
  AlphaBb alpha_bb_;
  SafeProgram program_;
  Frame frame_;
  dense::Vector centre_;
  dense::Vector losses_;  // of the last model, by column; empty if it should not choose the division
  std::uint64_t pause_ = 0;
  std::uint64_t rounds_to_skip_ = 0;
};

}  // namespace

void addKernelBound(const Analysis& analysis, Workspace& work, Rules& rules) {
  if (!analysis.has(Technique::Relaxation) || analysis.objective.curves.size() < tuning::kLeastKernels) return;
  std::optional<KernelSum> sum = findKernelSum(analysis.model.guarded, analysis.variableCount(), work.watchdog);
  if (!sum) return;
  const auto rule = std::make_shared<KernelBound>(std::move(*sum), work.watchdog);
  rules.addBound(Stage::Enclosed, "kernels without their radial factor",
                 [rule](Visit& visit) { return rule->bound(visit); });
  rules.addBranching("split for kernels", [rule](const Visit& visit) { return rule->division(visit); });
}

}  // namespace polybb
