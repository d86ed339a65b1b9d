#include "structure/symmetries.hpp"

#include "geometry/echelon.hpp"
#include "presolve/tails/affine.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

// A node has the degree d if, for all t > 0, it is defined at t * x just when it is at x, and is then t^d times as
// large.
using Degrees = std::vector<Rational>;

std::optional<Rational> degreeOf(const Graph& graph, NodeId id, const Degrees& degrees) {
  const Graph::Node node = graph[id];
  if (!graph.hasVariables(id)) return Rational(0);
  switch (node.op) {
    case Op::Variable: return Rational(1);
    case Op::Product: return Rational(degrees[node.a] + degrees[node.b]);
    case Op::Quotient: return Rational(degrees[node.a] - degrees[node.b]);
    case Op::IntegerPower:
    case Op::RealPower: return Rational(degrees[node.a] * *graph.rational(node.b));
    case Op::Sqrt: return Rational(degrees[node.a] / 2);
    default: break;
  }
  std::vector<Rational> parts;
  graph.forEachOperand(id, [&](NodeId operand) { parts.push_back(degrees[operand]); });
  const bool scales = node.op == Op::Sum ? graph.termsOf(id).constant == 0
                                         : node.op == Op::Abs || node.op == Op::Min || node.op == Op::Max;
  const Rational common = scales ? parts.front() : Rational(0);
  return std::ranges::all_of(parts, [&](const Rational& part) { return part == common; }) ? std::optional(common)
                                                                                          : std::nullopt;
}

// Collects linear equations in a direction d of the free variables. If d meets them, then each node is defined at
// x + t d just when it is at x, and its value has changed as its Motion says.
class ShiftEquations {
 public:
  ShiftEquations(std::map<std::uint32_t, std::uint32_t> columns, Watchdog& watchdog)
      : columns_(std::move(columns)), equations_(columns_.size()), watchdog_(watchdog) {}

  // Both make it keep its value.
  void hold(const LinearConstraint& row) {
    Affine rate;
    for (const auto& [variable, coefficient] : row.terms) addMultiple(rate, coefficient, rateOf(variable));
    equate(rate, {});
  }
  void hold(const Formula& formula) {
    motions_.resize(formula.graph.size());
    for (const NodeId id : formula.graph.cone(formula.root)) {
      if (equations_.rank() == columns_.size()) return;
      motions_[id] = motionOf(formula.graph, id);
    }
    equate(motions_[formula.root].rate, {});
  }

  [[nodiscard]] const Echelon& equations() const { return equations_; }

 private:
  // It rises by t * rate(d), or is multiplied by the exponential of that.
  struct Motion {
    Affine rate;
    bool is_factor = false;
  };

  [[nodiscard]] Affine rateOf(std::uint32_t variable) const {
    const auto found = columns_.find(variable);
    return found == columns_.end() ? Affine() : Affine{{found->second, 1}};
  }

  void equate(Affine a, const Affine& b) {
    addMultiple(a, -1, b);
    if (a.empty() || equations_.rank() == columns_.size()) return;
    std::vector<Rational> row(columns_.size());
    for (const auto& [column, coefficient] : a) row[column] = coefficient;
    equations_.add(clearDenominators(row), watchdog_);
  }

  // A node that does not move does so in both ways.
  Affine rateAs(bool is_factor, NodeId id) {
    if (motions_[id].is_factor == is_factor) return motions_[id].rate;
    equate(motions_[id].rate, {});
    return {};
  }

  Motion motionOfSum(const Combination& sum) {
    const auto is_factor = [&](const Combination::Term& term) { return motions_[term.node].is_factor; };
    Motion motion{{}, sum.constant == 0 && std::ranges::all_of(sum.terms, is_factor)};
    if (motion.is_factor) motion.rate = motions_[sum.terms[0].node].rate;
    for (const auto& [node, coefficient] : sum.terms) {
      motion.is_factor ? equate(motions_[node].rate, motion.rate)
                       : addMultiple(motion.rate, coefficient, rateAs(false, node));
    }
    return motion;
  }

  Motion motionOf(const Graph& graph, NodeId id) {
    watchdog_.poll();
    const Graph::Node node = graph[id];
    Motion motion;
    switch (node.op) {
      case Op::Variable: return {rateOf(node.a)};
      case Op::Sum: return motionOfSum(graph.termsOf(id));
      case Op::Exp: return {rateAs(false, node.a), true};
      case Op::Log: return {rateAs(true, node.a)};
      case Op::Product:
      case Op::Quotient:
        motion = {rateAs(true, node.a), true};
        addMultiple(motion.rate, node.op == Op::Product ? 1 : -1, rateAs(true, node.b));
        return motion;
      case Op::IntegerPower:
        addMultiple(motion.rate, *graph.rational(node.b), rateAs(true, node.a));
        return {motion.rate, true};
      case Op::Min:
      case Op::Max:
        motion.rate = rateAs(false, node.a);
        equate(motion.rate, rateAs(false, node.b));
        return motion;
      default: graph.forEachOperand(id, [&](NodeId operand) { equate(motions_[operand].rate, {}); }); return motion;
    }
  }

  std::map<std::uint32_t, std::uint32_t> columns_;  // of the free variables
  Echelon equations_;
  Watchdog& watchdog_;
  std::vector<Motion> motions_;
};

bool isCone(const Range& range) { return range.lower.value_or(0) == 0 && range.upper.value_or(0) == 0; }

}  // namespace

// A divisor whose degree is not zero is zero at zero, unless it is undefined there.
bool ignoresScale(const Formula& objective) {
  const Graph& graph = objective.graph;
  Degrees degrees(graph.size());
  bool excludes_zero = false;
  for (const NodeId id : graph.cone(objective.root)) {
    const std::optional<Rational> degree = degreeOf(graph, id, degrees);
    if (!degree) return false;
    degrees[id] = *degree;
    const Graph::Node node = graph[id];
    excludes_zero = excludes_zero || (node.op == Op::Quotient && degrees[node.b] != 0) ||
                    (node.op == Op::IntegerPower && *graph.rational(node.b) < 0 && degrees[node.a] != 0);
  }
  return excludes_zero && degrees[objective.root] == 0;
}

// A direction may have any values in the columns that are no pivots, so it can take those variables to zero.
std::optional<Box> sliceAcrossShifts(const Model& model, const FeasibleSet& set, Watchdog& watchdog) {
  std::vector<std::uint32_t> free;
  std::map<std::uint32_t, std::uint32_t> columns;
  for (std::uint32_t i = 0; i < set.variableCount(); ++i) {
    if (set.bounds()[i].lower || set.bounds()[i].upper || model.domain.isInteger(i)) continue;
    columns[i] = static_cast<std::uint32_t>(free.size());
    free.push_back(i);
  }
  if (!set.isExact() || free.empty() || free.size() > tuning::kMostShiftedVariables) return std::nullopt;
  ShiftEquations shifts(std::move(columns), watchdog);
  for (const LinearConstraint& row : set.rows()) shifts.hold(row);
  shifts.hold(model.guarded);
  if (shifts.equations().rank() == free.size()) return std::nullopt;
  Box box = set.box();
  for (const std::size_t column : shifts.equations().freeColumns()) box[free[column]] = 0.0;
  return box;
}

// A cone holds all positive multiples of its points. One variable may be kept away from zero, since some multiple gives
// it any value of its range.
std::optional<Box> sliceAcrossScalings(const Model& model, const FeasibleSet& set) {
  const std::vector<Range>& bounds = set.bounds();
  if (!model.domain.isContinuous() || !set.isExact() ||
      !std::ranges::all_of(set.rows(), isCone, &LinearConstraint::range) || !ignoresScale(model.guarded)) {
    return std::nullopt;
  }
  Box box = set.box();
  const auto other = std::ranges::find_if_not(bounds, isCone);
  if (other == bounds.end()) {
    for (Interval& side : box) side = meet(side, between(-1, 1));
    return box;
  }
  if (other->holds(0) || !std::all_of(other + 1, bounds.end(), isCone)) return std::nullopt;
  const Interval range = enclose(*other);
  const double value = isBounded(range) ? midpoint(range) : clampTo(2.0 * range, range.upper() > 0 ? 1 : -1);
  if (!other->holds(value)) return std::nullopt;
  box[other - bounds.begin()] = between(value, value);
  return box;
}

}  // namespace polybb
