#include "methods/advice/formula_text.hpp"

#include <fmt/core.h>

#include <array>

#include "expr/functions.hpp"

namespace polybb {
namespace {

constexpr int kDeepestShown = 7;
constexpr std::size_t kMostTermsShown = 4;
constexpr std::size_t kLongestText = 100;

// NOLINTBEGIN(misc-no-recursion): the depth is at most kDeepestShown.
class ShortWriter {
 public:
  ShortWriter(const Graph& graph, const Domain& domain) : graph_(graph), domain_(domain) {}

  [[nodiscard]] std::string text(NodeId id, int depth) const {
    const Graph::Node node = graph_[id];
    if (node.op == Op::Constant) return number(*graph_.rational(id));
    if (node.op == Op::Pi) return "pi";
    if (node.op == Op::Variable) return domain_.variables[node.a].name;
    if (depth-- == 0) return "...";
    switch (node.op) {
      case Op::Sum: return sum(graph_.termsOf(id), depth);
      case Op::Product: return factor(node.a, depth) + "*" + factor(node.b, depth);
      case Op::Quotient: return factor(node.a, depth) + "/" + atom(node.b, depth);
      case Op::Power:
      case Op::IntegerPower:
      case Op::RealPower: return atom(node.a, depth) + "^" + atom(node.b, depth);
      case Op::XLogX: return fmt::format("{}*ln({})", factor(node.a, depth), text(node.a, depth));
      case Op::Step: return fmt::format("chi({}, 0, 1)", text(node.a, depth));
      default: break;
    }
    if (!isBinary(node.op)) return fmt::format("{}({})", entryOf(node.op).name, text(node.a, depth));
    const char* name = node.op == Op::Min ? "min" : node.op == Op::Max ? "max" : "atan2";
    return fmt::format("{}({}, {})", name, text(node.a, depth), text(node.b, depth));
  }

 private:
  // It may lie beyond the range of doubles.
  static std::string number(const Rational& value) {
    std::array<char, 40> digits{};
    gmp_snprintf(digits.data(), digits.size(), "%.6Fg", mpf_class(value, 64).get_mpf_t());
    return digits.data();
  }

  [[nodiscard]] std::string factor(NodeId id, int depth) const {
    return graph_[id].op == Op::Sum ? "(" + text(id, depth) + ")" : text(id, depth);
  }

  [[nodiscard]] std::string atom(NodeId id, int depth) const {
    const Op op = graph_[id].op;
    const bool has_operator = op == Op::Sum || op == Op::Product || op == Op::Quotient || op == Op::Power ||
                              op == Op::IntegerPower || op == Op::RealPower || op == Op::XLogX;
    return has_operator ? "(" + text(id, depth) + ")" : text(id, depth);
  }

  [[nodiscard]] std::string sum(const Combination& parts, int depth) const {
    std::string all;
    const auto append = [&](const Rational& signed_value, const std::string& unsigned_text) {
      all += signed_value < 0 ? (all.empty() ? "-" : " - ") : (all.empty() ? "" : " + ");
      all += unsigned_text;
    };
    for (const auto& [node, coefficient] :
         std::span(parts.terms).first(std::min(parts.terms.size(), kMostTermsShown))) {
      const std::string scale = abs(coefficient) == 1 ? "" : number(abs(coefficient)) + "*";
      append(coefficient, coefficient == 1 ? text(node, depth) : scale + factor(node, depth));
    }
    if (parts.terms.size() > kMostTermsShown) return all + " + ...";
    if (parts.constant != 0) append(parts.constant, number(abs(parts.constant)));
    return all;
  }

  const Graph& graph_;
  const Domain& domain_;
};
// NOLINTEND(misc-no-recursion)

}  // namespace

std::string shortText(const Graph& graph, NodeId node, const Domain& domain) {
  std::string text = ShortWriter(graph, domain).text(node, 1);
  for (int depth = 2; depth <= kDeepestShown; ++depth) {
    std::string deeper = ShortWriter(graph, domain).text(node, depth);
    if (deeper.size() > kLongestText) break;
    text = std::move(deeper);
  }
  return text;
}

}  // namespace polybb
