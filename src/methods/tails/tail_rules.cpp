#include "methods/tails/tail_rules.hpp"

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

TailRules::TailRules(const MethodInputs& inputs) : inputs_(inputs) {}

TailRules::View* TailRules::view(std::size_t number) {
  const FeasibleSet& set = inputs_.set;
  const Formula& objective = inputs_.model.guarded;
  if (views_.empty()) {
    Passes forms = Passes::only(Pass::SharedForms);
    const Formula with_shared_forms = reformulate(inputs_.model, set.box(), forms, inputs_.watchdog);
    views_.push_back(
        {{transcribe(with_shared_forms, set.variableCount()), set.rows(), set, inputs_.watchdog}, set.box()});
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

bool TailRules::apply(Rule rule, View& view, Tail& tail, Frontier& frontier) {
  CountedCall call(inputs_.settings.options.statistics ? &counts_[rule] : nullptr);
  const bool is_watched = frontier.debug_solution && frontier.debug_solution->liesIn(tail.box);
  TailTape& tape = view.tape;
  const std::size_t ends_before = tape.infiniteEnds();
  const bool has_points = rule == Propagation ? tape.propagate()
                          : rule == Shaving   ? tape.shave()
                                              : tape.optimizeSides();
  call.succeededIf(!has_points || tape.infiniteEnds() < ends_before);
  if (has_points) {
    for (std::size_t i = 0; i < tail.box.size(); ++i) tail.box[i] = withinReach(tape.variables()[i], tail.box[i]);
    tail.lower = std::max(tail.lower, tape.lowerBound());
  }
  if (is_watched && has_points && frontier.debug_solution->liesIn(tail.box)) {
    frontier.debug_solution->checkBound(counts_[rule].name, tape.lowerBound());
  } else if (is_watched) {
    frontier.debug_solution->reportLoss(counts_[rule].name, Keeps::PointsBelowIncumbent, frontier.upperBound());
  }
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
    if (infiniteEndsOf(tail.box) == sides_after_first) break;
  }
  return true;
}

std::uint64_t TailRules::work() const {
  std::uint64_t total = 0;
  for (const View& each : views_) total += each.tape.work();
  return total;
}

}  // namespace polybb
