#include "methods/advice/divergence.hpp"

#include <random>

#include "expr/binary.hpp"
#include "expr/point_value.hpp"
#include "expr/singular/singular_ranges.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

// Writes tan and atanh so that each pole is the zero of a node. Both forms have the same values and domain.
Formula withPolesAtZeros(const Formula& source) {
  Formula result;
  Graph& graph = result.graph;
  result.root = graph.rewrite(source.graph, source.root, {}, [&](NodeId node, NodeId a, NodeId b) {
    const Op op = source.graph[node].op;
    if (op == Op::Tan) return graph.divide(graph.unary(Op::Sin, a), graph.unary(Op::Cos, a));
    if (op != Op::Atanh) return graph.rebuild(source.graph, node, a, b);
    const auto log_of = [&](int sign) { return graph.unary(Op::Log, graph.sum({1, {{a, sign}}})); };
    return graph.sum({0, {{log_of(1), Rational(1, 2)}, {log_of(-1), Rational(-1, 2)}}});
  });
  return result;
}

class DivergenceSearch {
 public:
  DivergenceSearch(const Formula& objective, const FeasibleSet& set, Watchdog& watchdog)
      : formula_(withPolesAtZeros(objective)),
        tape_(transcribe(formula_, set.variableCount(), slots_)),
        set_(set),
        watchdog_(watchdog) {}

  std::optional<Divergence> around(const Box& box, double reach) {
    Box wider;
    for (const Interval& side : box) wider.push_back(side + (reach * (1 + magnitude(side))) * between(-1, 1));
    if (!std::ranges::all_of(wider, isBounded)) return std::nullopt;
    const std::vector<NodeId> nodes = vanishingNodes(wider);
    const std::vector<ExactPoint> points = nodes.empty() ? std::vector<ExactPoint>() : samplesIn(wider);
    for (const NodeId node : nodes) {
      std::vector<std::optional<int>> signs;
      signs.reserve(points.size());
      for (const ExactPoint& point : points) signs.push_back(signAt(node, point));
      for (std::size_t i = 0, tries = 0; i < points.size() && tries < tuning::kSegmentsToPole; ++i) {
        for (std::size_t k = 1; k < points.size() && signs[i].value_or(0) != 0; ++k) {
          const std::size_t j = (i + k) % points.size();
          if (!signs[j] || signs[j] == signs[i]) continue;
          Divergence found{{}, points[i], points[j]};
          if (isProved(node, *signs[i], found)) return Divergence{{formula_.graph, node}, found.from, found.to};
          ++tries;
          break;
        }
      }
    }
    return std::nullopt;
  }

 private:
  // Empty if the objective is defined nowhere on the box.
  [[nodiscard]] Box rangesOn(Box box) const {
    watchdog_.poll(100 * tape_.steps.size());
    box.resize(tape_.steps.size());
    return isEmpty(tape_.fill(box)) ? Box() : box;
  }

  [[nodiscard]] std::vector<NodeId> vanishingNodes(const Box& box) const {
    const Box ranges = rangesOn(box);
    const std::vector<std::uint32_t> anchors = slotsThatVanishAtPoles(tape_, ranges);
    std::vector<NodeId> nodes;
    for (NodeId id = 0; id < slots_.size() && nodes.size() < tuning::kSegmentsToPole; ++id) {
      if (const auto slot = slots_[id]; slot && std::ranges::binary_search(anchors, *slot)) nodes.push_back(id);
    }
    return nodes;
  }

  // A guess outside the set lands on its boundary, where many poles are.
  std::vector<ExactPoint> samplesIn(const Box& box) {
    std::vector<ExactPoint> points;
    std::uniform_real_distribution<double> share(0, 1);
    std::vector<double> x(box.size());
    for (std::size_t count = 0; count < tuning::kSamplesAroundPole; ++count) {
      for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::lerp(box[i].lower(), box[i].upper(), share(random_));
      if (auto point = set_.pointNear(x, watchdog_)) points.push_back(std::move(*point));
    }
    return points;
  }

  // Nothing unless it is proved.
  [[nodiscard]] std::optional<int> signAt(NodeId node, const ExactPoint& point) const {
    watchdog_.poll(1000 * tape_.steps.size());
    const std::optional<Interval> value = valueAt(formula_.graph, node, point);
    if (!value || (contains(*value, 0.0) && !isPoint(*value))) return std::nullopt;
    return value->lower() > 0 ? 1 : value->upper() < 0 ? -1 : 0;
  }

  // The result reports the point in doubles, with a bound on the objective around those.
  [[nodiscard]] bool mayVanishOnceRounded(NodeId node, const ExactPoint& point) const {
    Box around = enclose(point);
    for (Interval& side : around) side *= between(1 - 4 * kUlp, 1 + 4 * kUlp);
    const Box ranges = rangesOn(std::move(around));
    const std::optional<std::uint32_t> slot = slots_[node];
    return slot && !ranges.empty() && contains(ranges[*slot], 0.0);
  }

  // Keeps what Divergence says of the ends. The set is convex, so the segment stays feasible.
  void shorten(NodeId node, int sign, Divergence& segment) const {
    for (int count = 0; count < tuning::kBisectionsToPole; ++count) {
      ExactPoint middle;
      for (std::size_t i = 0; i < segment.from.size(); ++i) middle.emplace_back((segment.from[i] + segment.to[i]) / 2);
      const std::optional<int> found = signAt(node, middle);
      if (!found || (*found == sign && mayVanishOnceRounded(node, middle))) return;
      (*found == sign ? segment.from : segment.to) = std::move(middle);
    }
  }

  // A shorter segment has tighter enclosures, and shows the pole's place better. One that has been proved stays so.
  bool isProved(NodeId node, int sign, Divergence& segment) {
    bool is_proved = false;
    for (int turn = 0; turn < 2; ++turn) {
      shorten(node, sign, segment);
      is_proved = is_proved || falls(node, sign, segment);
    }
    return is_proved && valueAt(formula_.graph, formula_.root, segment.from);
  }

  [[nodiscard]] bool isContinuous(std::uint32_t anchor, const Box& ranges) const {
    std::vector<bool> is_needed(anchor + 1);
    is_needed[anchor] = true;
    for (std::size_t slot = anchor + 1; slot-- > tape_.variable_count;) {
      const Tape::Step& step = tape_.steps[slot];
      if (!is_needed[slot]) continue;
      tape_.forEachOperand(step, [&](std::uint32_t operand) { is_needed[operand] = true; });
      if (isBinary(step.op) && binary::hasPole(step.op, ranges[step.a], ranges[step.b])) return false;
      if (!isUnary(step.op)) continue;
      const Unary& function = tape_.functions[step.b];
      if (!function.isDefinedOn(ranges[step.a]) || function.regularityOn(ranges[step.a]) == Regularity::Pole)
        return false;
    }
    return true;
  }

  // A continuous node takes all small values of its first sign on the segment. At those points the objective is
  // defined, and is a negative multiple of a scale that grows without limit.
  bool falls(NodeId node, int sign, const Divergence& segment) {
    Box hull = enclose(segment.from);
    for (std::size_t i = 0; i < hull.size(); ++i) hull[i] = join(hull[i], enclose(segment.to[i]));
    const Box ranges = rangesOn(hull);
    const std::optional<std::uint32_t> anchor = slots_[node];
    if (ranges.empty() || !anchor || !isContinuous(*anchor, ranges)) return false;
    const Interval small = static_cast<double>(sign) * between(0, tuning::kSmall);
    if (!terms_.expand(tape_, ranges, *anchor, small) || !terms_.isDefinedBeyondAnchor()) return false;
    const Order order = terms_.orderOf(static_cast<std::uint32_t>(ranges.size() - 1));
    return order.grows() && order.coefficient.upper() < 0;
  }

  Formula formula_;
  std::vector<std::optional<std::uint32_t>> slots_;
  Tape tape_;
  const FeasibleSet& set_;
  Watchdog& watchdog_;
  DominantTerms terms_;
  std::minstd_rand random_;
};

}  // namespace

std::optional<Divergence> proveDivergence(const Formula& objective, const FeasibleSet& set, const Box& box,
                                          Watchdog& watchdog) {
  DivergenceSearch search(objective, set, watchdog);
  for (const double reach : tuning::kReachesAroundPole) {
    if (auto found = search.around(box, reach)) return found;
  }
  return std::nullopt;
}

}  // namespace polybb
