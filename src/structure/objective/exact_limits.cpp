#include "structure/objective/exact_limits.hpp"

#include "geometry/exact_simplex.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

enum class Trouble : std::uint8_t { None, AtZero, AtIntegers };

// Of each node: where its value may be the cause of a pole or a jump.
std::vector<Trouble> findTroubles(const Graph& graph, std::span<const NodeId> nodes) {
  std::vector<Trouble> troubles(graph.size());
  const auto mark = [&](NodeId id, Trouble trouble) { troubles[id] = std::max(troubles[id], trouble); };
  for (std::size_t place = nodes.size(); place-- > 0;) {
    const NodeId user = nodes[place];
    const Graph::Node node = graph[user];
    if (node.op == Op::Quotient) mark(node.b, Trouble::AtZero);
    if (node.op == Op::Atan2 || node.op == Op::Step || (node.op == Op::IntegerPower && *graph.rational(node.b) < 0))
      mark(node.a, Trouble::AtZero);
    if (node.op == Op::Floor) mark(node.a, Trouble::AtIntegers);
    if (troubles[user] != Trouble::None && node.op != Op::Sum)
      graph.forEachOperand(user, [&](NodeId operand) { mark(operand, Trouble::AtZero); });
  }
  return troubles;
}

Interval roundedRange(const Graph& graph, const Combination& form, const Box& box) {
  Interval total = enclose(form.constant);
  for (const auto& [node, coefficient] : form.terms)
    total += enclose(coefficient) * (graph[node].op == Op::Variable ? box[graph[node].a] : wholeLine());
  return total;
}

// The same with each sum directly inside this one evaluated on its own.
Interval roundedByParts(const Graph& graph, NodeId sum, const Box& box) {
  const Combination outer = graph.termsOf(sum);
  Interval total = enclose(outer.constant);
  for (const auto& [part, factor] : outer.terms)
    total += enclose(factor) * roundedRange(graph, graph.flatten(part), box);
  return total;
}

Range rangeByBounds(const Graph& graph, const Combination& form, const FeasibleSet& set) {
  Range range{form.constant, form.constant, 0, 0};
  for (const auto& [node, coefficient] : form.terms) {
    const Range& side = set.bounds()[graph[node].a];
    const auto add = [&coefficient = coefficient](std::optional<Rational>& end, const std::optional<Rational>& bound) {
      end = end && bound ? std::optional<Rational>(*end + coefficient * *bound) : std::nullopt;
    };
    add(range.lower, coefficient > 0 ? side.lower : side.upper);
    add(range.upper, coefficient > 0 ? side.upper : side.lower);
  }
  return range;
}

// One more variable stands for a multiple of the form.
Range rangeByRows(const Graph& graph, const Combination& form, const FeasibleSet& set, Watchdog& watchdog) {
  Integer multiple = 1;
  for (const auto& term : form.terms) multiple = lcm(multiple, term.coefficient.get_den());
  LinearConstraint definition{{}, {Rational(0), Rational(0), 0, 0}, ""};
  for (const auto& [node, coefficient] : form.terms)
    definition.terms.push_back({graph[node].a, coefficient * multiple});
  definition.terms.push_back({static_cast<std::uint32_t>(set.variableCount()), -1});
  std::ranges::sort(definition.terms, {}, &LinearConstraint::Term::variable);
  std::vector<Range> bounds = set.bounds();
  bounds.emplace_back();
  std::vector<LinearConstraint> rows = set.rows();
  rows.push_back(std::move(definition));
  ExactSimplex simplex(bounds, rows, ExactPoint(bounds.size()), false, watchdog);
  Range range;
  if (!simplex.makeFeasible()) return range;
  std::vector<int> weights(bounds.size());
  for (const int sign : {-1, 1}) {
    weights.back() = sign;
    if (const auto extreme = simplex.maximize(weights))
      (sign > 0 ? range.upper : range.lower) = form.constant + sign * *extreme / multiple;
  }
  return range;
}

}  // namespace

std::map<NodeId, Interval> findExactLimits(const Formula& formula, const FeasibleSet& set, Watchdog& watchdog) {
  const Graph& graph = formula.graph;
  const std::vector<NodeId> nodes = graph.cone(formula.root);
  const std::vector<Trouble> troubles = findTroubles(graph, nodes);
  std::size_t programs_left =
      !set.rows().empty() && set.variableCount() + set.rows().size() <= tuning::kMostSizeForExactLimits
          ? tuning::kMostExactLimits
          : 0;
  std::map<NodeId, Interval> limits;
  for (const NodeId id : nodes) {
    if (troubles[id] == Trouble::None || graph[id].op != Op::Sum) continue;
    const Combination form = graph.flatten(id);
    if (!std::ranges::all_of(form.terms, [&](const auto& term) { return graph[term.node].op == Op::Variable; }))
      continue;
    watchdog.poll(200 * form.terms.size());
    // A tape keeps an inner sum that something else uses too, and then rounds its coefficients.
    const Interval rounded = join(roundedRange(graph, form, set.box()), roundedByParts(graph, id, set.box()));
    const auto is_troubled = [&](const std::optional<Rational>& end, double rounded_end) {
      return end && (troubles[id] == Trouble::AtZero ? *end == 0 : end->get_den() == 1) &&
             enclose(*end).lower() != rounded_end;
    };
    if (troubles[id] == Trouble::AtZero && !contains(rounded, 0.0)) continue;
    const bool solves = programs_left > 0;
    programs_left -= solves ? 1 : 0;
    const Range range = solves ? rangeByRows(graph, form, set, watchdog) : rangeByBounds(graph, form, set);
    if (is_troubled(range.lower, rounded.lower()) || is_troubled(range.upper, rounded.upper()))
      limits[id] = enclose(range);
  }
  return limits;
}

}  // namespace polybb
