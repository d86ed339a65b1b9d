#include "expr/point_value.hpp"

#include "expr/evaluator.hpp"
#include "expr/wide_value.hpp"

namespace polybb {
namespace {

// Exact sums of many fractions, and many high powers, would take time and memory out of all proportion to the formula.
constexpr std::size_t kMostBitsAddedBySum = 400'000;
constexpr std::size_t kSpareFoldingBytes = std::size_t{32} << 20U;

class TooLargeToFold : public std::exception {};

// Building the expression on constants folds all that is rational.
class Folder {
 public:
  explicit Folder(const Graph& source) : source_(source) {}

  Formula fold(NodeId root, const ExactPoint& point) && {
    const NodeId result = graph_.rewrite(
        source_, root, [&](std::uint32_t index) { return graph_.constant(point.at(index)); },
        [&](NodeId node, NodeId a, NodeId b) { return withinBudget(function(node, a, b)); },
        [&](const Combination& combination) { return withinBudget(sum(combination)); });
    return {std::move(graph_), result};
  }

 private:
  [[nodiscard]] NodeId withinBudget(NodeId built) const {
    if (graph_.bytes() > kSpareFoldingBytes + 4 * source_.bytes()) throw TooLargeToFold();
    return built;
  }

  // Graph leaves 1^0.6 as it is, since the fingerprints of stored models depend on what it folds.
  NodeId function(NodeId node, NodeId a, NodeId b) {
    const Rational* base = source_[node].op == Op::RealPower ? graph_.rational(a) : nullptr;
    return base != nullptr && *base == 1 ? a : graph_.rebuild(source_, node, a, b);
  }

  NodeId sum(const Combination& combination) {
    const std::size_t most_bits = bitSize(combination.constant) + kMostBitsAddedBySum;
    Combination rest{combination.constant, {}};
    for (const Combination::Term& term : combination.terms) {
      if (const Rational* value = graph_.rational(term.node)) {
        rest.constant += term.coefficient * *value;
        if (bitSize(rest.constant) > most_bits) throw TooLargeToFold();
      } else {
        rest.terms.push_back(term);
      }
    }
    return graph_.sum(rest);
  }

  const Graph& source_;
  Graph graph_;
};

}  // namespace

std::optional<Interval> valueAt(const Graph& graph, NodeId root, const ExactPoint& point) try {
  const Formula folded = Folder(graph).fold(root, point);
  const RoundUpward upward;
  Evaluator evaluator(transcribe(folded, 0));
  const Interval value = evaluator.value({});
  if (!evaluator.isDefined()) return wideValue(folded);
  return isBounded(value) ? value : meet(value, wideValue(folded).value_or(value));
} catch (const TooLargeToFold&) {
  return std::nullopt;
}

[[gnu::noinline]] Interval valueAround(const Formula& formula, const std::vector<double>& x) {
  Box around;
  for (const double coordinate : x)
    around.push_back(between(std::nextafter(coordinate, -kInfinity), std::nextafter(coordinate, kInfinity)));
  return Evaluator(transcribe(formula, x.size())).value(around);
}

}  // namespace polybb
