#include "checkpoint/revision.hpp"

#include "expr/tape.hpp"

namespace polybb {
namespace {

// The least of all bases of variable powers and all magnitudes of long products. Nothing if there is none.
std::optional<Formula> leastUnderLogarithm(const Formula& objective) {
  constexpr std::uint32_t kLongProduct = 7;
  constexpr std::uint32_t kLongProductWithRoot = 4;
  const Graph& source = objective.graph;
  std::vector<std::uint32_t> factors(source.size(), 1);
  std::vector<bool> has_root(source.size());
  std::vector<NodeId> suspects;
  for (const NodeId id : source.cone(objective.root)) {
    const Graph::Node& node = source[id];
    has_root[id] = node.op == Op::Sqrt || node.op == Op::RealPower;
    if (node.op == Op::Product) {
      factors[id] = std::min(kLongProduct, factors[node.a] + factors[node.b]);
      has_root[id] = has_root[node.a] || has_root[node.b];
    }
    if (node.op == Op::Power || factors[id] >= (has_root[id] ? kLongProductWithRoot : kLongProduct))
      suspects.push_back(id);
  }
  if (suspects.empty()) return std::nullopt;
  Formula least = objective;
  least.root = least.graph.constant(1);
  for (const NodeId id : suspects) {
    const NodeId size = source[id].op == Op::Power ? source[id].a : least.graph.unary(Op::Abs, id);
    least.root = least.graph.binary(Op::Min, least.root, size);
  }
  return least;
}

// The slots of a tape on the declared box. They are unknown if that has no point of the domain.
struct DeclaredRanges {
  // Needs RoundUpward.
  [[gnu::noinline]] DeclaredRanges(const Formula& formula, const Domain& domain)
      : tape(transcribe(formula, domain.variables.size())) {
    for (const VariableInfo& variable : domain.variables) ranges.push_back(enclose(variable.range));
    const bool has_points = std::ranges::none_of(ranges, isEmpty);
    ranges.resize(tape.steps.size());
    if (!has_points || isEmpty(tape.fill(ranges))) ranges.assign(ranges.size(), wholeLine());
  }

  Tape tape;
  Box ranges;
};

// Release 0.2.0 doubled curvatures in plain doubles. That overflows only near the largest double, which a few moderate
// factors do not reach. Under nonlinear constraints any such curvature could empty a region. Otherwise it could raise a
// bound by the size of its term, which is negligible unless that term has a pole.
[[gnu::noinline]] bool mayOverflow(const DeclaredRanges& declared, bool has_constraints) {
  constexpr double kLeastHarmlessExponent = 0.1;
  constexpr double kModerate = 1e30;
  const auto& [tape, ranges] = declared;
  const auto is_extreme = [](const Interval& x) { return !(magnitude(x) < kModerate); };
  if (std::ranges::any_of(tape.terms, is_extreme, &Tape::Term::coefficient)) return true;
  for (std::size_t slot = tape.variable_count; slot < ranges.size(); ++slot) {
    const auto [op, a, b] = tape.steps[slot];
    if (op == Op::Quotient && is_extreme(1.0 / ranges[b])) return true;
    for (const auto& [base, exponent] : {std::pair(a, b), std::pair(b, a)}) {
      if (op == Op::Product && tape.steps[base].op == Op::LogOfBase && is_extreme(ranges[base]) &&
          ranges[exponent].lower() < kLeastHarmlessExponent) {
        return true;
      }
    }
    if (!isUnary(op) || op == Op::Abs || jumps(op)) continue;
    const bool has_pole = op != Op::LogOfBase && tape.functions[b].regularityOn(between(0, 1)) == Regularity::Pole;
    if (!has_constraints && !has_pole) continue;
    if (is_extreme(tape.functions[b].curvature(ranges[a], ranges[slot]))) return true;
  }
  return false;
}

// It also told inner sums apart by their values at one point, where two of them could be undefined or huge. If it
// resumed a search of the same model with its terms in another order, it then mixed up their ranges.
[[gnu::noinline]] bool hasSumsThatLookedAlike(const DeclaredRanges& declared) {
  constexpr double kHuge = 1e30;
  const auto& [tape, ranges] = declared;
  std::vector<bool> may_lack_value(ranges.size());
  int count = 0;
  for (std::size_t slot = tape.variable_count; slot + 1 < ranges.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    bool lacks = isBounded(ranges[slot]) && magnitude(ranges[slot]) >= kHuge;
    tape.forEachOperand(step, [&](std::uint32_t operand) { lacks = lacks || may_lack_value[operand]; });
    if (isUnary(step.op) && !constrains(step.op)) {
      for (const double end : {std::max(ranges[step.a].lower(), -kHuge), std::min(ranges[step.a].upper(), kHuge)})
        lacks = lacks || (end != 0 && isEmpty(tape.functions[step.b].value(Interval(end))));
    }
    may_lack_value[slot] = lacks;
    if (lacks && step.op == Op::Sum && tape.termsOf(step).size() > 1) ++count;
  }
  return count > 1;
}

}  // namespace

std::uint32_t leastSoundFormat(const Model& model, bool holds_all_minimizers) {
  const std::optional<Formula> least = leastUnderLogarithm(model.guarded);
  const RoundUpward upward;
  const DeclaredRanges declared(model.guarded, model.domain);
  const bool has_constraints = !model.constraints.empty();
  if (mayOverflow(declared, has_constraints) || hasSumsThatLookedAlike(declared)) return 4;
  if (has_constraints) return 3;
  if (holds_all_minimizers && !std::ranges::all_of(model.domain.constraints, &Range::isExact, &LinearConstraint::range))
    return 2;
  return least && !(DeclaredRanges(*least, model.domain).ranges.back().lower() > 0) ? 2 : 1;
}

}  // namespace polybb
