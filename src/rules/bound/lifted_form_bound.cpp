#include "rules/rule.hpp"
#include "structure/lifted_form.hpp"
#include "tuning/couplings.hpp"

namespace polybb {
namespace {

// A convex quadratic program in the variables x and the lifted terms v. For each point x of the region at which the
// objective is defined, (x, u(x)) lies in the extended box and satisfies the links, so the program's constraints hold
// there, and its model is at most the objective. The region's restrictions are left out, which only relaxes.
class LiftedProgram {
 public:
  LiftedProgram(LiftedForm form, Watchdog& watchdog)
      : form_(std::move(form)),
        objective_(form_.objective, watchdog),
        links_(form_.links, watchdog),
        alpha_bb_(watchdog),
        program_(watchdog) {}

  // The proved minimum.
  double solve(const Visit& visit) {
    has_solution_ = false;
    region_.box = visit.region.box;
    if (!form_.extend(region_.box, scratch_)) return -kInfinity;
    // One box gives both the same frame.
    if (!objective_.assign(region_, true) || !links_.assign(region_, true) ||
        !describe({region_, visit.work.rows, links_}, program_.constraints())) {
      return kInfinity;
    }
    const Frame& frame = objective_.frame();
    dense::setZero(reference_, frame.size());
    for (std::size_t j = 0; j < frame.size() && frame.free[j] < visit.reference.size(); ++j) {
      const std::uint32_t i = frame.free[j];
      reference_[j] = (clampTo(region_.box[i], visit.reference[i]) - frame.centre[i]) / frame.radius[i];
    }
    underestimate(objective_, {reference_}, program_.model(), parts_, visit.work.watchdog);
    if (!program_.model().isUsable()) return -kInfinity;
    alpha_bb_.convexify(program_.model(), parts_.optional_terms, program_.constraints());
    addKinkColumns(parts_.kinks, objective_, program_.model(), program_.constraints());
    const double lower = program_.minimize(visit.frontier.upperBound(), visit.tolerance());
    has_solution_ = std::isfinite(lower) && program_.hasSolution();
    return lower;
  }

  // The rest needs a minimizer.
  [[nodiscard]] bool hasSolution() const { return has_solution_; }
  [[nodiscard]] std::vector<double> point(const Visit& visit) const {
    std::vector<double> x;
    pointOf(program_, {region_, visit.work.rows, objective_}, x);
    x.resize(visit.region.box.size());
    return x;
  }
  // Cuts off points at which the model is above the incumbent. Returns false if none is left.
  bool narrow(Visit& visit) {
    const Frame& frame = objective_.frame();
    const double upper = visit.frontier.upperBound();
    for (std::size_t j = 0; j < frame.size() && frame.free[j] < visit.region.box.size(); ++j) {
      Interval d = program_.byReducedCost(j, upper);
      if (!isEmpty(d) && !program_.isAtBound(j)) d = program_.narrow({nullptr, j}, d, upper);
      if (!visit.narrow(frame.free[j], isEmpty(d) ? d : frame.toVariable(frame.free[j], d))) return false;
    }
    return true;
  }

 private:
  const LiftedForm form_;
  Region region_;
  Enclosures objective_;
  Enclosures links_;
  Underestimate parts_;
  AlphaBb alpha_bb_;
  SafeProgram program_;
  dense::Vector reference_;
  Box scratch_;
  bool has_solution_ = false;
};

// Looks for the form only once the other relaxations have left a gap, and pauses while it gains little on them.
class LiftedFormBound {
 public:
  std::optional<double> operator()(Visit& visit) {
    if (!std::exchange(has_looked_, true)) {
      if (auto form = findLiftedForm(visit.analysis.model, visit.analysis.set.box(), visit.work.watchdog))
        program_ = std::make_shared<LiftedProgram>(std::move(*form), visit.work.watchdog);
    }
    if (!program_ || !contains(visit.analysis.set.box(), visit.region.box)) return std::nullopt;
    if (rounds_to_skip_ > 0) {
      --rounds_to_skip_;
      return std::nullopt;
    }
    const double lower = program_->solve(visit);
    const double rival = visit.round.solved != nullptr ? visit.round.relaxed_bound : visit.lower;
    const double upper = visit.frontier.upperBound();
    const bool has_paid =
        lower > std::max(visit.lower, rival + (upper < kInfinity ? tuning::kGainOfLiftedForm * (upper - rival) : 0));
    pause_ = has_paid ? 0 : std::min(2 * pause_ + 1, tuning::kLongestPauseOfLiftedForm);
    rounds_to_skip_ = pause_;
    if (!has_paid || !program_->hasSolution() || lower >= visit.frontier.closingBound()) return lower;

    const std::vector<double> x = program_->point(visit);
    if (visit.is_root || LocalSearch::isWorthProving(visit.work.evaluator.value(x), visit.frontier))
      visit.work.local_search.run(x, true, visit.frontier);
    if (program_->narrow(visit)) return lower;
    return std::nextafter(visit.frontier.upperBound(), kInfinity);
  }

 private:
  std::shared_ptr<LiftedProgram> program_;  // null if there is no such form
  bool has_looked_ = false;
  std::uint64_t pause_ = 0;
  std::uint64_t rounds_to_skip_ = 0;
};

}  // namespace

void addLiftedFormBound(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.objective.constraints.empty() && !analysis.objective.isQuadratic() &&
      (analysis.has(Technique::Relaxation) || analysis.separable) &&
      analysis.variableCount() <= tuning::kMostLiftedTerms && analysis.has(Technique::Reformulation)) {
    rules.addBound(Stage::Tightening, "quadratic form in nonlinear terms", LiftedFormBound());
  }
}

}  // namespace polybb
