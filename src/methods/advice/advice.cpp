#include "methods/advice/advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "expr/binary.hpp"
#include "methods/advice/formula_text.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

// Looks at the objective as it was written, since the user would not know auto's own form of it.
class Adviser {
 public:
  Adviser(const Model& model, const Box& box)
      : model_(model), graph_(model.guarded.graph), tape_(transcribe(model.guarded, box.size(), slots_)), ranges_(box) {
    ranges_.resize(tape_.steps.size(), wholeLine());
    tape_.fill(ranges_);
  }

  [[nodiscard]] std::string onDivergence(const Divergence& divergence) const {
    const auto& [graph, node] = divergence.vanishing;
    return fmt::format(
        "there is no {}, since the objective {} without limit as {} goes to 0, at {}; "
        "keep that away from 0 with a bound or a constraint",
        model_.maximize ? "maximum" : "minimum", model_.maximize ? "rises" : "falls",
        shortText(graph, node, model_.domain), placeOf(graph, node, enclose(divergence.to)));
  }

  // The innermost term that is singular on the box. An edge counts only in a small box, since most are harmless.
  [[nodiscard]] std::optional<std::string> onSingularity() const {
    for (const NodeId id : graph_.cone(model_.guarded.root)) {
      const Graph::Node node = graph_[id];
      const std::optional<Interval> value = rangeOf(id);
      if (!value || !(isUnary(node.op) || isBinary(node.op)) || constrains(node.op)) continue;
      const auto held_up = [&](std::string_view what, const std::string& remedy) {
        return fmt::format("the search was held up where {} {}, at {}; {}", locatedText(id), what,
                           placeOf(graph_, id, ranges_), remedy);
      };
      const Regularity regularity = regularityOf(id);
      const std::string operand = textOf(node.op == Op::Quotient ? node.b : node.a);
      if (regularity == Regularity::Pole && (jumps(node.op) || node.op == Op::Atan2))
        return held_up("jumps",
                       "a bound or a constraint that keeps " + operand + " on one side of the jump would help");
      if (regularity == Regularity::Pole)
        return held_up("has a pole or no limit", "keep " + operand + " away from there with a bound or a constraint");
      if (!isBounded(*value)) return held_up("overflows", "narrow the ranges of these variables, or rescale them");
      if (regularity == Regularity::Edge && widthOf(rangeOf(node.a).value_or(wholeLine())) < tuning::kNarrowAtEdge)
        return held_up("is at the edge of its domain", "keep " + operand + " inside it with a bound or a constraint");
    }
    return std::nullopt;
  }

  // For a model with nonlinear constraints: the one that may be violated most, for its size.
  [[nodiscard]] std::optional<std::string> onConstraints(bool has_point) const {
    const NonlinearConstraint* loosest = nullptr;
    double most = 0;
    for (const NonlinearConstraint& constraint : model_.constraints) {
      const Interval slack = rangeOf(constraint.slack).value_or(Interval(0.0));
      const double violation = constraint.is_equation ? magnitude(slack) : -slack.lower();
      if (violation > most) std::tie(loosest, most) = std::pair(&constraint, violation);
    }
    if (loosest == nullptr) return std::nullopt;
    const std::string place = placeOf(graph_, loosest->slack, ranges_);
    const std::string text = withPlace(textOf(loosest->slack) + (loosest->is_equation ? " = 0" : " >= 0"),
                                       loosest->place.empty() ? loosest->subject : loosest->place);
    if (has_point) {
      return fmt::format("the bound is weakest at {}, where {} may be violated most; narrower ranges would help", place,
                         text);
    }
    const bool has_equations = std::ranges::any_of(model_.constraints, &NonlinearConstraint::is_equation);
    return fmt::format(
        "no point could be proved feasible, and the bound on the optimum holds all the same; the search was held up at "
        "{}, by {}{}{}",
        place, text, has_equations ? ". Equations that depend on each other, or that only touch, defeat the proof" : "",
        model_.domain.widening == 0 ? "; --relax widens the constraints" : "");
  }

  [[nodiscard]] std::optional<std::string> onLoosestTerm(double gap) const {
    std::optional<NodeId> loosest;
    std::optional<NodeId> largest;
    double most_width = 0;
    double most_size = 0;
    for (const auto& [id, coefficient] : graph_.flatten(model_.objective).terms) {
      const Interval term = enclose(coefficient) * rangeOf(id).value_or(Interval(0.0));
      if (graph_[id].op != Op::Variable && widthOf(term) > most_width)
        std::tie(loosest, most_width) = std::pair(id, widthOf(term));
      if (magnitude(term) > most_size) std::tie(largest, most_size) = std::pair(id, magnitude(term));
    }
    if (largest && gap < tuning::kMostNoise * most_size) {
      return fmt::format(
          "rounding keeps the gap open: the term in {} reaches {:.2g}, and doubles have 16 digits; "
          "shift or rescale it, or accept a wider gap",
          locatedText(*largest), most_size);
    }
    if (!loosest) return std::nullopt;
    return fmt::format(
        "the bound is weakest at {}, where the term in {} varies most; narrower ranges for these variables would help",
        placeOf(graph_, *loosest, ranges_), locatedText(*loosest));
  }

 private:
  [[nodiscard]] std::string textOf(NodeId id) const { return shortText(graph_, id, model_.domain); }

  static std::string withPlace(const std::string& text, const std::string& place) {
    return place.empty() ? text : fmt::format("{} ({})", text, place);
  }
  [[nodiscard]] std::string locatedText(NodeId id) const {
    return withPlace(textOf(id), graph_[id].op == Op::Variable ? "" : model_.places.of(id));
  }

  // Nothing for a constant.
  [[nodiscard]] std::optional<Interval> rangeOf(NodeId id) const {
    const std::optional<std::uint32_t> slot = slots_[id];
    return slot && !isEmpty(ranges_[*slot]) ? std::optional(ranges_[*slot]) : std::nullopt;
  }

  [[nodiscard]] Regularity regularityOf(NodeId id) const {
    const Graph::Node node = graph_[id];
    const Interval a = rangeOf(node.a).value_or(Interval(1.0));
    if (isUnary(node.op)) return functionOf(graph_, id).regularityOn(a);
    const Interval b = rangeOf(node.b).value_or(Interval(1.0));
    if (node.op != Op::Power) return binary::hasPole(node.op, a, b) ? Regularity::Pole : Regularity::Lipschitz;
    return Unary{Op::RealPower, 0, b}.regularityOn(a);
  }

  // The node's first few variables.
  [[nodiscard]] std::string placeOf(const Graph& graph, NodeId root, const Box& box) const {
    constexpr std::size_t kMostNamed = 5;
    std::vector<std::string> parts;
    for (const NodeId id : graph.cone(root)) {
      if (graph[id].op != Op::Variable) continue;
      const std::string& name = model_.domain.variables[graph[id].a].name;
      const Interval& side = box[graph[id].a];
      const auto digits = [](double x) { return fmt::format("{:.4g}", std::abs(x) < tuning::kSmall ? 0.0 : x); };
      const std::string lower = digits(side.lower());
      const std::string upper = digits(side.upper());
      parts.push_back(lower == upper ? fmt::format("{} = {}", name, lower)
                                     : fmt::format("{} in [{}, {}]", name, lower, upper));
      if (parts.size() <= kMostNamed) continue;
      parts.back() = "...";
      break;
    }
    return fmt::format("{}", fmt::join(parts, ", "));
  }

  const Model& model_;
  const Graph& graph_;
  std::vector<std::optional<std::uint32_t>> slots_;
  Tape tape_;
  Box ranges_;
};

}  // namespace

std::string noteOnDivergence(const Model& model, const Divergence& divergence) {
  return Adviser(model, enclose(divergence.from)).onDivergence(divergence);
}

std::vector<std::string> adviceOn(const Analysis& analysis, const Subset& subset, const Incumbent& incumbent) {
  const Box box = subset.hull();
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (!analysis.set.isInteger(i) || enclosure::abs(box[i]).lower() < 0x1p48) continue;
    return {
        fmt::format("the search was held up where the integer {} is near {:.2g}, and doubles can hardly tell it from "
                    "its neighbours; shift it, or declare it continuous",
                    analysis.model.domain.variables[i].name, midpoint(box[i]))};
  }
  const Adviser adviser(analysis.model, box);
  std::optional<std::string> note = adviser.onSingularity();
  if (const bool has_point = incumbent.value < kInfinity; !note || !has_point) {
    if (auto on_constraints = adviser.onConstraints(has_point)) note = std::move(on_constraints);
  }
  if (!note) note = adviser.onLoosestTerm(incumbent.value - subset.lower);
  return note ? std::vector{*note} : std::vector<std::string>();
}

}  // namespace polybb
