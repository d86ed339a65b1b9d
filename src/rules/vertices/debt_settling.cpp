#include "rules/vertices/debt_settling.hpp"

#include <bit>

#include "relax/vertices/edge_choice.hpp"

namespace polybb {

bool DebtSettling::step(const BernsteinQuotient& quotient, Visit& visit) {
  using Outcome = PaymentSearch::Outcome;
  const Frontier& frontier = visit.frontier;
  if (frontier.closingBound() < level_ - tuning::kSpareOfGap * frontier.allowedGap()) {
    level_ = frontier.closingBound();
    steps_ = 0;
    search_.start(quotient, level_, frontier.allowedGap(), {});
  } else if (outcome_ != Outcome::Going) {
    return false;
  } else if (steps_ == tuning::kStepsBeforeFocus) {
    search_.start(quotient, level_, frontier.allowedGap(), centreOf(moments(), indices_, vertices_.count));
  }
  outcome_ = search_.step(patience_);
  ++steps_;
  const bool is_due =
      (visit.is_root || !visit.region.simplex) && steps_ >= tuning::kLeastStepsToDescend && std::has_single_bit(steps_);
  if (outcome_ == Outcome::Stuck || (outcome_ == Outcome::Going && is_due)) descend(visit);
  return true;
}

double DebtSettling::bound(const BernsteinQuotient& quotient) {
  payments_.clear();
  search_.pay(payments_);
  return payments_.bound(quotient, level_);
}

void DebtSettling::descend(Visit& visit) const {
  if (!visit.analysis.has(Technique::LocalSearch)) return;
  std::vector<double> x = vertices_.mixture(peakOf(moments(), indices_, vertices_.count));
  const Box& box = visit.analysis.set.box();
  const std::vector<double>& best = visit.frontier.incumbent().x;
  double distance = 0;
  double size = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    x[i] = clampTo(box[i], x[i]);
    distance += i < best.size() ? std::abs(x[i] - best[i]) : kInfinity;
    size += x[i] - box[i].lower();
  }
  if (distance < tuning::kLeastDistanceOfStart * size) return;
  visit.work.local_search.run(x, nearlySatisfies(visit.analysis.rows, x), visit.frontier);
}

}  // namespace polybb
