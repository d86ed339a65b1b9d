#include "primal/conditions.hpp"

#include "expr/binary.hpp"
#include "structure/rows.hpp"

namespace polybb {

// Margins are taken off, so an equation with one becomes two sides that cannot both hold.
void Conditions::addSides(const LinearConstraint& row, std::size_t source) {
  Graph& graph = formula_.graph;
  const Range range = row.range.inner();
  const long bits = Rows::bitsOf(row);
  for (const int sign : {1, -1}) {
    const std::optional<Rational>& end = sign > 0 ? range.lower : range.upper;
    if (!end || (sign < 0 && range.isEquation())) continue;
    watchdog_.poll(300 * row.terms.size());
    Combination slack{(-sign * *end) >> bits, {}};
    for (const auto& [variable, coefficient] : row.terms)
      slack.terms.push_back({graph.variable(variable), (sign * coefficient) >> bits});
    all_.push_back({graph.sum(slack), range.isEquation(), source});
  }
}

Conditions::Conditions(const Model& model, const FeasibleSet& set, Watchdog& watchdog)
    : watchdog_(watchdog), formula_(model.guarded) {
  for (const NonlinearConstraint& constraint : model.constraints)
    all_.push_back({constraint.slack, constraint.is_equation, all_.size()});
  for (std::size_t i = 0; i < set.rows().size(); ++i) addSides(set.rows()[i], model.constraints.size() + i);

  // A function of each slack keeps it in the tape as it is. Only a constant that satisfies it gets no slot.
  Combination total;
  for (const Condition& condition : all_)
    total.terms.push_back(
        {formula_.graph.unary(condition.is_equation ? Op::IsZero : Op::IsNotNegative, condition.slack), 1});
  formula_.root = formula_.graph.sum(total);
  std::vector<std::optional<std::uint32_t>> slots;
  tape_ = transcribe(formula_, set.variableCount(), slots);
  std::vector<std::size_t> last_user(tape_.steps.size());
  std::vector<Condition> kept;
  for (std::size_t k = 0; k < all_.size(); ++k) {
    const std::optional<std::uint32_t> guard = slots[total.terms[k].node];
    if (!guard) continue;
    kept.push_back(all_[k]);
    std::vector<std::uint32_t>& cone = cones_.emplace_back(1, tape_.steps[*guard].a);
    for (std::size_t next = 0; next < cone.size(); ++next) {
      tape_.forEachOperand(tape_.steps[cone[next]], [&](std::uint32_t operand) {
        if (std::exchange(last_user[operand], k + 1) != k + 1) cone.push_back(operand);
      });
    }
    watchdog.poll(50 * cone.size());
    std::ranges::sort(cone, std::greater());
  }
  all_ = std::move(kept);
  std::size_t needed = set.variableCount();
  for (const auto& cone : cones_) needed = std::max<std::size_t>(needed, cone.front() + 1);
  values_.resize(needed);
  degrees_.resize(needed);
  adjoints_.resize(needed);
}

// A product with a fixed zero is zero wherever it is defined, as is the flow through an idle unit.
std::uint8_t Conditions::degreeOf(const Tape::Step& step) const {
  const auto is_zero = [&](std::uint32_t slot) { return degrees_[slot] == 0 && magnitude(values_[slot]) == 0; };
  if ((step.op == Op::Product || step.op == Op::Quotient) && is_zero(step.a)) return 0;
  if (step.op == Op::Product && is_zero(step.b)) return 0;
  constexpr int kHighest = 9;
  int degree = 0;
  tape_.forEachOperand(step, [&](std::uint32_t operand) { degree = std::max<int>(degree, degrees_[operand]); });
  if (step.op != Op::Sum) degree = step.op == Op::Product ? degrees_[step.a] + degrees_[step.b] : 2 * degree;
  return std::min(degree, kHighest);
}

bool Conditions::enclose(const Box& box, const std::vector<bool>& move) {
  watchdog_.poll(50 * values_.size() + 10 * tape_.terms.size());
  std::ranges::copy(box, values_.begin());
  std::ranges::copy(move, degrees_.begin());
  for (std::size_t slot = box.size(); slot < values_.size(); ++slot) {
    const Tape::Step& step = tape_.steps[slot];
    if (constrains(step.op)) continue;
    if (isBinary(step.op) && !binary::isDefinedOn(step.op, values_[step.a], values_[step.b])) return false;
    if (isUnary(step.op) && !tape_.functions[step.b].isDefinedOn(values_[step.a])) return false;
    values_[slot] = tape_.valueOf(step, values_);
    if (isEmpty(values_[slot])) return false;
    degrees_[slot] = degreeOf(step);
  }
  return true;
}

// Returns false if the step may have no bounded slope.
bool Conditions::passDown(std::uint32_t slot, const Interval& adjoint) {
  const Tape::Step& step = tape_.steps[slot];
  if (step.op == Op::Sum) {
    for (const Tape::Term& term : tape_.termsOf(step)) adjoints_[term.slot] += term.coefficient * adjoint;
  } else if (isBinary(step.op)) {
    if (binary::hasPole(step.op, values_[step.a], values_[step.b])) return false;
    const auto [by_a, by_b] = binary::slopes(step.op, values_[step.a], values_[step.b], values_[slot]);
    adjoints_[step.a] += by_a * adjoint;
    adjoints_[step.b] += by_b * adjoint;
  } else {
    const Unary& function = tape_.functions[step.b];
    if (function.regularityOn(values_[step.a]) != Regularity::Lipschitz) return false;
    const Interval slope = function.slope(values_[step.a], values_[slot]);
    if (isEmpty(slope)) return false;
    adjoints_[step.a] += slope * adjoint;
  }
  return true;
}

std::optional<std::vector<Tape::Term>> Conditions::slopes(std::size_t k) {
  watchdog_.poll(50 * cones_[k].size());
  for (const std::uint32_t slot : cones_[k]) adjoints_[slot] = 0.0;
  adjoints_[cones_[k].front()] = 1.0;
  std::vector<Tape::Term> found;
  for (const std::uint32_t slot : cones_[k]) {
    const Interval adjoint = adjoints_[slot];
    if (degrees_[slot] == 0) continue;
    if (slot >= tape_.variable_count ? !passDown(slot, adjoint) : !isBounded(adjoint)) return std::nullopt;
    if (slot < tape_.variable_count && magnitude(adjoint) > 0) found.push_back({adjoint, slot});
  }
  return found;
}

}  // namespace polybb
