#include "methods/convex/convex_method.hpp"

#include "methods/convex/guesses.hpp"
#include "methods/convex/lagrangian_model.hpp"
#include "primal/constrained_search.hpp"
#include "primal/crossover.hpp"
#include "primal/plain_descent.hpp"
#include "search/entry.hpp"
#include "support/statistics.hpp"
#include "tuning/points.hpp"

namespace polybb {
namespace {

constexpr const char* kTangentBound = "tangent bound";

class ConvexMethod final : public SearchMethod {
 public:
  explicit ConvexMethod(ConvexAnswer answer) : answer_(std::move(answer)) {}

  // The bound holds on the whole feasible set, and so on any part of it.
  void cover(const Box& box, double lower, Frontier& frontier) override {
    ++frontier.subsets;
    Subset subset = Entry::ofHull(box, std::max(lower, answer_.giveTo(frontier))).subset;
    subset.lower >= frontier.closingBound() ? frontier.keep(std::move(subset)) : frontier.stall(std::move(subset));
  }
  void expand(const Subset& subset, Frontier& frontier) override { cover(subset.hull(), subset.lower, frontier); }
  [[nodiscard]] bool canExpand(const Subset& /*subset*/) const override { return false; }
  [[nodiscard]] std::uint64_t layout() const override { return 0x636f6e76657831; }  // "convex1"
  [[nodiscard]] Statistics statistics() const override { return answer_.statistics; }
  std::vector<std::string> describe(const Incumbent& /*incumbent*/) override {
    if (answer_.is_closed) return {};
    return {std::string("The objective is convex, and the interior-point method could not close the gap") +
            (answer_.has_open_sides ? "; bounds on all variables or --default-bound may help." : ".")};
  }

 private:
  ConvexAnswer answer_;
};

class ConvexSolver {
 public:
  explicit ConvexSolver(const MethodInputs& inputs)
      : inputs_(inputs), own_(inputs.model, Gap::askedBy(inputs.settings.options), false) {
    own_.useSet(inputs.set);
  }

  ConvexAnswer solve() && {
    if (!(inputs_.model.constraints.empty() ? solveWithRows(inputs_.model) : solveWithConstraints())) return {};
    addUp(counts_, passes_.counts());
    return {lower_,      own_.incumbent(),     isClosed(),
            own_.points, {findings_, counts_}, !std::ranges::all_of(inputs_.set.box(), isBounded)};
  }

 private:
  enum Step : std::uint8_t { Convexity, Interior, Point, Tangent, RepairedTangent, Constrained };

  [[nodiscard]] bool isClosed() const { return lower_ >= own_.closingBound(); }

  // A local minimizer of a convex model also minimizes its Lagrangian. Only that needs to be proved convex, so an
  // equation counts as the inequality that the sign of its multiplier makes of it.
  bool solveWithConstraints() {
    const Model& model = inputs_.model;
    std::vector<Rational> multipliers;
    multipliers.reserve(model.constraints.size());
    for (const NonlinearConstraint& constraint : model.constraints)
      multipliers.emplace_back(constraint.is_equation ? 0 : 1);
    // This only saves the descent on most other models.
    if (!hasSeparableEquations(model) || !proveConvex(lagrangianOf(model, multipliers))) return false;
    const std::vector<double> guesses = descendUnderConstraints();
    double largest = 0;
    for (const double guess : guesses) largest = std::max(largest, orHighest(std::abs(guess)));
    for (const double rounding : tuning::kRoundingsOfMultipliers) {
      if (guesses.empty() || !(largest < kLargest) || isClosed()) break;
      const Rational reach = rounding * std::max(1.0, largest);
      for (std::size_t k = 0; k < guesses.size(); ++k) {
        inputs_.watchdog.poll();
        multipliers[k] = reach > 0 ? simplestBetween(guesses[k] - reach, guesses[k] + reach) : Rational(guesses[k]);
      }
      solveWithRows(lagrangianOf(model, multipliers));
    }
    return true;
  }

  // Returns the multipliers, or none.
  std::vector<double> descendUnderConstraints() {
    CountedCall call(&counts_[Constrained]);
    const FeasibleSet& set = inputs_.set;
    PlainDescent descent(inputs_.model, set, set.box(), inputs_.watchdog);
    std::vector<double> x;
    if (std::isnan(descent.descend(x, ConstrainedSearch::barrierGoal(own_)))) return {};
    ++own_.points;
    ConstrainedSearch search(inputs_.model, set, descent.rows, DescentKind::Barrier, descent.evaluator,
                             inputs_.watchdog);
    call.succeededIf(search.offer(x, own_));
    return descent.multipliers();
  }

  // Raises the bound by that of a model with linear constraints. Returns false if it is not proved convex.
  bool solveWithRows(const Model& relaxation) {
    const std::optional<ConvexModel> model = proveConvex(relaxation);
    if (!model) return false;
    const LiftedModel& lifted = model->lifted();
    findings_ = {{"variables", inputs_.set.variableCount()},
                 {"rows", inputs_.set.rows().size()},
                 {"linear forms", lifted.definitions.size()},
                 {"entries of the Hessian", lifted.hessian.size()},
                 {"convex univariate terms", lifted.terms.size()}};
    InteriorPoint solver(approximate(lifted), inputs_.watchdog);
    bool is_unproved = false;
    for (const double error : tuning::kErrorsToProve) {
      if (isClosed()) break;
      is_unproved = (improve(solver, error) && solver.best().error <= tuning::kMostErrorToProve) || is_unproved;
      // An iterate that met its tolerance can get better, and is not proved while its own gap is too wide.
      const bool is_early = solver.best().error <= error && error > tuning::kErrorsToProve[1] &&
                            solver.best().gap > allowedGapAt(solver.best().objective);
      if (!is_early && std::exchange(is_unproved, false)) prove(*model, solver);
    }
    return true;
  }

  std::optional<ConvexModel> proveConvex(const Model& written) {
    CountedCall call(&counts_[Convexity]);
    std::optional<LiftedModel> lifted = lift(written, inputs_.set, passes_, inputs_.watchdog);
    std::optional<ConvexModel> model = lifted ? ConvexModel::prove(std::move(*lifted), inputs_.watchdog) : std::nullopt;
    call.succeededIf(model.has_value());
    return model;
  }

  [[nodiscard]] double allowedGapAt(double value) const {
    const Options& options = inputs_.settings.options;
    return std::max(options.abs_gap, options.rel_gap * std::abs(value));
  }

  bool improve(InteriorPoint& solver, double error) {
    CountedCall call(&counts_[Interior]);
    const bool has_improved = solver.improve(error);
    call.succeededIf(has_improved);
    return has_improved;
  }

  void raiseBound(Step step, const ConvexModel& model, const TangentGuess& guess) {
    CountedCall call(&counts_[step]);
    const double bound = (step == Tangent ? boundByTangent : boundByRepairedTangent)(model, guess, inputs_.watchdog);
    call.succeededIf(bound > lower_);
    lower_ = std::max(lower_, bound);
  }

  void offerPoint(std::vector<Anchor> anchors) {
    CountedCall call(&counts_[Point]);
    ++own_.points;
    const auto point = repairPoint(inputs_.set.bounds(), inputs_.set.rows(), std::move(anchors), inputs_.watchdog);
    call.succeededIf(point && own_.offer(*point));
  }

  // Without equations an interior point is mostly feasible as it is, where a repair may need very long fractions.
  void offerIterate(const InteriorSolution& solution) {
    const FeasibleSet& set = inputs_.set;
    if (std::ranges::any_of(set.rows(), &Range::isEquation, &LinearConstraint::range)) return;
    ExactPoint point;
    for (const auto& quantity : std::span(solution.quantities).first(set.variableCount()))
      point.emplace_back(std::isfinite(quantity.value) ? quantity.value : 0);
    ++own_.points;
    own_.offer(point);
  }

  // The exact solution of so many rows has very long fractions, but that it exists is enough.
  void offerSolution(const InteriorSolution& solution) {
    std::vector<double> x;
    for (const auto& quantity : std::span(solution.quantities).first(inputs_.set.variableCount()))
      x.push_back(quantity.value);
    Crossover crossover(inputs_.model, inputs_.set, inputs_.watchdog);
    for (const double snap : tuning::kSnapsOfGuess) {
      const std::optional<Box> box = isClosed() ? std::nullopt : crossover.near(x, snap);
      if (box) own_.offerSolution(*box);
    }
  }

  // The cheapest steps come first. Snapping to the bounds serves degenerate models, and leaving it out the others.
  void prove(const ConvexModel& model, const InteriorPoint& solver) {
    const InteriorSolution& solution = solver.best();
    const bool needs_point = inputs_.model.constraints.empty();
    const LiftedModel& lifted = model.lifted();
    raiseBound(Tangent, model, tangentGuess(lifted, solution, false));
    if (needs_point) offerIterate(solution);
    if (needs_point && solver.iterates()) return offerSolution(solution);
    for (const bool snaps : {true, false}) {
      if (needs_point && !isClosed()) offerPoint(primalAnchors(lifted, solution, snaps));
      if (!isClosed()) raiseBound(RepairedTangent, model, tangentGuess(lifted, solution, snaps));
    }
  }

  MethodInputs inputs_;
  Frontier own_;
  Passes passes_;
  double lower_ = -kInfinity;
  std::vector<Finding> findings_;
  std::vector<RuleStatistics> counts_{
      {"proof of convexity"}, {"interior-point method"},           {"exact repair of the point"},
      {kTangentBound},        {"exact repair of the multipliers"}, {"descent under convex constraints"}};
};

}  // namespace

double ConvexAnswer::giveTo(Frontier& frontier) {
  frontier.points += std::exchange(points, 0);
  frontier.adopt(best);
  if (frontier.debug_solution) frontier.debug_solution->checkBound(kTangentBound, lower);
  return lower;
}

ConvexAnswer solveIfConvex(const MethodInputs& inputs) { return ConvexSolver(inputs).solve(); }

std::unique_ptr<SearchMethod> makeConvex(ConvexAnswer answer) {
  return std::make_unique<ConvexMethod>(std::move(answer));
}

}  // namespace polybb
