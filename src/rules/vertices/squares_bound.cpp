// The Bernstein bound of the whole feasible set, beside a search by boxes.
#include "rules/vertices/debt_settling.hpp"

namespace polybb {
namespace {

struct FormOnWholeSet {
  FormOnWholeSet(FirstSimplex its_simplex, BernsteinForm its_form, Watchdog& watchdog)
      : simplex(std::move(its_simplex)),
        form(std::move(its_form)),
        settling(form.indices, simplex.vertices(), watchdog) {
    settling.reset(tuning::kPatienceOnWholeSet);
  }

  const FirstSimplex simplex;
  const BernsteinForm form;
  DebtSettling settling;
};

// The simplex holds the feasible set, so what Payments proves on it holds in every region. The work is limited by that
// of the boxes, which may be over sooner.
class SquaresBound {
 public:
  std::optional<double> operator()(Visit& visit) {
    Frontier& frontier = visit.frontier;
    if (!std::isfinite(frontier.closingBound())) return std::nullopt;
    credit_ += tuning::kBlocksPerRound;
    if (!whole_ && !begin(visit)) return std::nullopt;
    while (credit_ > 0 && lower_ < frontier.closingBound()) advance(visit);
    // Equal bounds would hide which region is the most promising.
    return lower_ >= frontier.closingBound() ? std::optional(lower_) : std::nullopt;
  }

 private:
  void advance(Visit& visit) {
    if (whole_->settling.step(whole_->form.quotient, visit)) {
      credit_ -= static_cast<double>(whole_->form.indices.rootCount(whole_->simplex.vertices().count));
      has_news_ = true;
      return;
    }
    credit_ = 0;
    if (!std::exchange(has_news_, false)) return;
    Frontier& frontier = visit.frontier;
    lower_ = std::max(lower_, std::min(whole_->settling.bound(whole_->form.quotient), frontier.upperBound()));
    frontier.raiseGlobalBound(lower_);
    if (frontier.debug_solution) frontier.debug_solution->checkBound("squares on the whole set", lower_);
  }

  // Multiplying out takes time, which a short search would notice.
  bool begin(const Visit& visit) {
    const Analysis& analysis = visit.analysis;
    const auto count = static_cast<double>(analysis.variableCount());
    const double blocks = analysis.objective.isQuadratic() ? 1 : count * count / 2;
    if (static_cast<double>(visit.number) * count < tuning::kRegionsOfShortSearch) return false;
    if (credit_ < tuning::kStepsToBegin * blocks || std::exchange(has_looked_, true)) return false;
    auto simplex =
        FirstSimplex::aroundProduct(analysis.set, tuning::kMostRowsOfWholeSet, tuning::kMostOverhangOfFactor);
    if (!simplex) return false;
    const Tape tape = compile(analysis.model.guarded, analysis.variableCount());
    if (auto form = BernsteinForm::of(tape, *simplex, visit.work.watchdog))
      whole_ = std::make_shared<FormOnWholeSet>(std::move(*simplex), std::move(*form), visit.work.watchdog);
    return whole_ != nullptr;
  }

  double credit_ = tuning::kFirstBlocks;
  bool has_looked_ = false;
  std::shared_ptr<FormOnWholeSet> whole_;
  bool has_news_ = false;
  double lower_ = -kInfinity;
};

}  // namespace

void addSquaresBound(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.has(Technique::Relaxation) || !analysis.has(Technique::Rlt) || analysis.rows.count() == 0 ||
      !analysis.objective.constraints.empty() || analysis.keeps_ties || (analysis.shapes && analysis.shapes->simplex))
    return;
  rules.addBound(Stage::Candidate, "squares on the whole set", SquaresBound(), {.continuous = true});
}

}  // namespace polybb
