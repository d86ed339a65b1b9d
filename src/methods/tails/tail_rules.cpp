#include "methods/tails/tail_rules.hpp"

#include "methods/tails/fits/fit_search.hpp"
#include "methods/tails/lifted_programs.hpp"
#include "presolve/reformulation.hpp"
#include "presolve/tails/priced_constraints.hpp"
#include "support/statistics.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

constexpr std::array kRestatings = {
    std::pair(Restating::Squares, Pass::CompletedSquares), std::pair(Restating::Eliminated, Pass::EliminatedVariables),
    std::pair(Restating::Separated, Pass::SeparatedPowers), std::pair(Restating::Expanded, Pass::ExpandedPowers)};

// A side that ends beyond all reach is better treated as a half-line.
Interval withinReach(const Interval& narrowed, const Interval& side) {
  return between(narrowed.lower() < -tuning::kReach ? side.lower() : narrowed.lower(),
                 narrowed.upper() > tuning::kReach ? side.upper() : narrowed.upper());
}

}  // namespace

TailRules::TailRules(const MethodInputs& inputs) : inputs_(inputs) {
  const bool has_constraints = !inputs.model.constraints.empty();
  lifting_work_left_.fill(tuning::kMostProgramWork / (has_constraints ? 1 : tuning::kDivisorOfUnconstrainedLifting));
}

TailRules::View* TailRules::view(std::size_t number) {
  const FeasibleSet& set = inputs_.set;
  const Formula& objective = inputs_.model.guarded;
  if (views_.empty()) {
    Passes forms = Passes::only(Pass::SharedForms);
    written_ = reformulate(inputs_.model, set.box(), forms, inputs_.watchdog);
    views_.push_back(
        {{transcribe(written_, set.variableCount(), slots_), set.rows(), set, inputs_.watchdog}, set.box()});
  }
  for (; views_.size() <= number && restatings_tried_ < kRestatings.size(); ++restatings_tried_) {
    const auto priced =
        passes_.run(Pass::PricedConstraints, [&] { return withPricedConstraints(inputs_.model, set.box()); });
    const auto& next = kRestatings[restatings_tried_];
    std::optional<Restatement> restated = passes_.run(
        next.second, [&] { return restate(priced ? *priced : objective, set, next.first, inputs_.watchdog); });
    if (!restated) continue;
    std::vector<LinearConstraint> rows = set.rows();
    auto variable = static_cast<std::uint32_t>(set.variableCount());
    for (Affine& form : restated->forms) {
      form[variable++] = -1;
      rows.push_back(equationOf(form));
    }
    views_.push_back(
        {{transcribe(restated->formula, variable), std::move(rows), set, inputs_.watchdog}, restated->box});
  }
  return number < views_.size() ? &views_[number] : nullptr;
}

// A restatement is at most the objective, so it too is at most the incumbent at the points that must stay.
void TailRules::enter(View& view, const Tail& tail, const Frontier& frontier) {
  std::ranges::copy(tail.box, view.box.begin());
  view.tape.reset(view.box, frontier.upperBound());
}

bool TailRules::watch(Rule rule, Tail& tail, Frontier& frontier, const std::function<bool(Tail&)>& narrow,
                      const TailTape* tape) {
  CountedCall call(inputs_.settings.options.statistics ? &counts_[rule] : nullptr);
  const bool is_watched = frontier.debug_solution && frontier.debug_solution->liesIn(tail.box);
  const auto open_ends = [&] { return tape != nullptr ? tape->infiniteEnds() : infiniteEndsOf(tail.box); };
  const std::pair before(open_ends(), tail.lower);
  Tail narrowed{tail.box};
  const bool has_points = narrow(narrowed);
  if (has_points) {
    for (std::size_t i = 0; i < tail.box.size(); ++i) tail.box[i] = withinReach(narrowed.box[i], tail.box[i]);
    tail.lower = std::max(tail.lower, narrowed.lower);
  }
  call.succeededIf(!has_points || open_ends() < before.first || tail.lower > before.second);
  if (is_watched && has_points && frontier.debug_solution->liesIn(tail.box)) {
    frontier.debug_solution->checkBound(counts_[rule].name, std::min(narrowed.lower, frontier.upperBound()));
  } else if (is_watched) {
    frontier.debug_solution->reportLoss(counts_[rule].name, Keeps::PointsBelowIncumbent, frontier.upperBound());
  }
  return has_points;
}

bool TailRules::apply(Rule rule, View& view, Tail& tail, Frontier& frontier) {
  const auto narrow = [&](Tail& narrowed) {
    TailTape& tape = view.tape;
    if (!(rule == Propagation ? tape.propagate() : rule == Shaving ? tape.shave() : tape.optimizeSides())) return false;
    std::copy_n(tape.variables().begin(), narrowed.box.size(), narrowed.box.begin());
    narrowed.lower = tape.lowerBound();
    return true;
  };
  return watch(rule, tail, frontier, narrow, &view.tape);
}

bool TailRules::lift(Tail& tail, double enough, Frontier& frontier) {
  if (lifted_tails_++ >= tuning::kMostLiftedTails || written_.graph.size() > tuning::kMostLiftedNodes) return true;
  const RangedFormula known{written_, slots_, view(0)->tape.ranges()};
  const auto by_logarithms = [&](Tail& narrowed) {
    return boundByLogarithms(known, narrowed.box, lifting_work_left_[0], inputs_.watchdog);
  };
  const auto by_monomials = [&](Tail& narrowed) {
    return boundByMonomials(known, inputs_.set.rows(), narrowed.box, narrowed.lower, lifting_work_left_[1],
                            inputs_.watchdog);
  };
  const auto is_done = [&] { return hasFiniteSides(tail.box) || tail.lower >= enough; };
  return propagate(tail, frontier) && watch(Logarithms, tail, frontier, by_logarithms) && propagate(tail, frontier) &&
         (is_done() || (watch(Monomials, tail, frontier, by_monomials) && propagate(tail, frontier)));
}

bool TailRules::tightenFit(Tail& tail, bool last_resort, Frontier& frontier) {
  if (incumbent_of_fit_ && *incumbent_of_fit_ <= frontier.upperBound()) return true;
  std::optional<OpenFit> fit = OpenFit::find(inputs_.model, tail.box);
  if (!fit || (fit->nonlinear().size() > 1 && !last_resort)) return true;
  const bool has_points = watch(Fit, tail, frontier, [&](Tail& narrowed) {
    return searchFit(*fit, inputs_, narrowed.box, narrowed.lower, frontier);
  });
  incumbent_of_fit_ = frontier.closingBound();
  return has_points;
}

// A dearer rule runs only when the cheaper ones make no more ends finite.
bool TailRules::exhaust(View& view, Tail& tail, double enough, Frontier& frontier) {
  enter(view, tail, frontier);
  for (std::size_t ends = 0; ends != view.tape.infiniteEnds();) {
    if (!apply(Propagation, view, tail, frontier)) return false;
    if (hasFiniteSides(tail.box) || tail.lower >= enough) return true;
    ends = view.tape.infiniteEnds();
    if (!apply(Shaving, view, tail, frontier)) return false;
    if (ends == view.tape.infiniteEnds() && !apply(LinearPrograms, view, tail, frontier)) return false;
  }
  return apply(Propagation, view, tail, frontier);
}

bool TailRules::propagate(Tail& tail, Frontier& frontier) {
  View& written = *view(0);
  enter(written, tail, frontier);
  return apply(Propagation, written, tail, frontier);
}

bool TailRules::tighten(Tail& tail, double enough, Frontier& frontier) {
  for (int turn = 0; turn < tuning::kMostTailTurns; ++turn) {
    std::size_t sides_after_first = 0;
    for (std::size_t number = 0; View* next = view(number); ++number) {
      if (!exhaust(*next, tail, enough, frontier)) return false;
      if (hasFiniteSides(tail.box) || tail.lower >= enough) return true;
      if (number == 0) sides_after_first = infiniteEndsOf(tail.box);
    }
    if (infiniteEndsOf(tail.box) < sides_after_first && turn + 1 < tuning::kMostTailTurns) continue;
    if (!lift(tail, enough, frontier)) return false;
    if (hasFiniteSides(tail.box) || tail.lower >= enough || infiniteEndsOf(tail.box) == sides_after_first) break;
  }
  return true;
}

std::uint64_t TailRules::work() const {
  std::uint64_t total = 0;
  for (const View& each : views_) total += each.tape.work();
  return total;
}

}  // namespace polybb
