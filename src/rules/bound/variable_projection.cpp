// Variable projection (Golub and Pereyra): the linear parameters of a fit are solved for, and only the others divided.
#include "relax/projection_guess.hpp"
#include "rules/branch/scores.hpp"

namespace polybb {
namespace {

class VariableProjection {
 public:
  VariableProjection(const LeastSquares& fit, Watchdog& watchdog) : matrix_(fit), guess_(matrix_, watchdog) {}

  // DesignMatrix::bound() says why this is sound.
  std::optional<double> bound(Visit& visit) {
    const Box& box = visit.region.box;
    visit.work.watchdog.poll(visit.analysis.objective.slotCount() * box.size() * box.size() * 10);
    applies_ = matrix_.assign(visit.work.enclosures) && guess_.fit(box);
    if (!applies_) return std::nullopt;
    matrix_.centreAt(guess_.centre());
    dual_ = guess_.dual();
    bound_ = matrix_.bound(box, dual_);
    if (bound_ > visit.frontier.upperBound() || !guess_.followColumns(box)) return bound_;
    if (const double second = matrix_.bound(box, guess_.dual()); second > bound_) {
      bound_ = second;
      dual_ = guess_.dual();
    }
    return bound_;
  }

  // DesignMatrix::narrowed() has the proof. The bound's error is in proportion to these widths.
  Effect narrowLinear(Visit& visit) {
    const double slack = visit.frontier.upperBound() - bound_;
    if (!applies_ || !(slack >= 0 && slack < tuning::kLarge) || !guess_.invertColumns()) return Effect::Skipped;
    for (std::size_t k = 0; k < matrix_.fit().linear.size(); ++k) {
      const Interval allowed = matrix_.narrowed(visit.region.box, dual_, slack, k, guess_.probeOf(k));
      if (!visit.narrow(matrix_.fit().linear[k], allowed)) return Effect::NoneBelowIncumbent;
    }
    return Effect::Done;
  }

  bool offerFit(Visit& visit) const {
    if (!applies_) return false;
    const LeastSquares& fit = matrix_.fit();
    const Frame& frame = visit.work.enclosures.frame();
    std::vector<double> x = frame.centre;
    for (std::size_t k = 0; k < fit.linear.size(); ++k) x[fit.linear[k]] = guess_.centre()[k];
    for (std::size_t j = 0; j < fit.nonlinear.size(); ++j) {
      const std::uint32_t i = fit.nonlinear[j];
      x[i] = clampTo(visit.region.box[i], x[i] + frame.radius[i] * guess_.step()[j]);
    }
    ++visit.frontier.points;
    LocalSearch& search = visit.work.local_search;
    if (LocalSearch::isWorthProving(visit.work.evaluator.value(x), visit.frontier) && !search.skipsPromisingPoint())
      search.run(x, nearlySatisfies(visit.analysis.rows, x), visit.frontier);
    return true;
  }

  [[nodiscard]] Division divide(const Visit& visit) const {
    Division best;
    for (const std::uint32_t i : matrix_.fit().nonlinear) {
      const Interval& side = visit.region.box[i];
      const bool is_wide = widthOf(side) > tuning::kNarrowestParameter * widthOf(visit.analysis.set.box()[i]);
      if (const double score = scoreOfVariable(visit, i); applies_ && is_wide && score > best.score) best = {score, i};
    }
    if (best.score > 0)
      best = {kLargest, best.quantity, splitPoint(visit, best.quantity, visit.region.box[best.quantity])};
    return best;
  }

 private:
  DesignMatrix matrix_;
  ProjectionGuess guess_;
  std::vector<double> dual_;  // of the best bound
  double bound_ = 0;
  bool applies_ = false;  // in this round
};

}  // namespace

void addVariableProjection(const Analysis& analysis, Workspace& work, Rules& rules) {
  if (!analysis.least_squares) return;
  const auto shared = std::make_shared<VariableProjection>(*analysis.least_squares, work.watchdog);
  rules.addBound(Stage::Enclosed, "variable projection", [shared](Visit& visit) { return shared->bound(visit); });
  rules.addPointFinder(Stage::Enclosed, "projected fit", [shared](Visit& visit) { return shared->offerFit(visit); });
  rules.addReduction(Stage::Enclosed, "projected tightening", Keeps::PointsBelowIncumbent,
                     [shared](Visit& visit) { return shared->narrowLinear(visit); });
  rules.addBranching("split a nonlinear parameter", [shared](const Visit& visit) { return shared->divide(visit); });
}

}  // namespace polybb
