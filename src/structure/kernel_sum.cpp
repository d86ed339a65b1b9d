#include "structure/kernel_sum.hpp"

#include <map>

#include "tuning/couplings.hpp"

namespace polybb {
namespace {

struct Exponent {
  Rational constant;
  std::vector<Rational> linear;
  std::map<std::pair<std::uint32_t, std::uint32_t>, Rational> quadratic{};
};

// Multiplies out a sum of variables, squares of linear forms, and products of two. Nothing for any other node.
std::optional<Exponent> expandExponent(const Graph& graph, const Combination& total, std::size_t variable_count,
                                       Watchdog& watchdog) {
  Exponent exponent{total.constant, std::vector<Rational>(variable_count)};
  const auto is_variable = [&](const Combination::Term& term) { return graph[term.node].op == Op::Variable; };
  for (const auto& [part, factor] : total.terms) {
    const Graph::Node node = graph[part];
    if (node.op == Op::Variable) {
      exponent.linear[node.a] += factor;
      continue;
    }
    if (node.op != Op::Product && (node.op != Op::IntegerPower || *graph.rational(node.b) != 2)) return std::nullopt;
    const Combination left = graph.flatten(node.a);
    const Combination right = node.op == Op::Product ? graph.flatten(node.b) : left;
    if (!std::ranges::all_of(left.terms, is_variable) || !std::ranges::all_of(right.terms, is_variable))
      return std::nullopt;
    watchdog.poll(200 * left.terms.size() * right.terms.size());
    exponent.constant += factor * left.constant * right.constant;
    for (const auto& [b, second] : right.terms) exponent.linear[graph[b].a] += factor * left.constant * second;
    for (const auto& [a, first] : left.terms) {
      exponent.linear[graph[a].a] += factor * first * right.constant;
      for (const auto& [b, second] : right.terms)
        exponent.quadratic[std::minmax(graph[a].a, graph[b].a)] += factor * first * second;
    }
  }
  std::erase_if(exponent.quadratic, [](const auto& entry) { return entry.second == 0; });
  return exponent;
}

}  // namespace

std::optional<KernelSum> findKernelSum(const Formula& formula, std::size_t variable_count, Watchdog& watchdog) {
  const Graph& graph = formula.graph;
  Combination rest = graph.flatten(formula.root);
  const auto is_exponential = [&](const Combination::Term& term) { return graph[term.node].op == Op::Exp; };
  std::vector<Combination::Term> exponentials;
  std::ranges::copy_if(rest.terms, std::back_inserter(exponentials), is_exponential);
  if (exponentials.size() < tuning::kLeastKernels) return std::nullopt;
  std::erase_if(rest.terms, is_exponential);
  const std::optional<Exponent> trend = expandExponent(graph, rest, variable_count, watchdog);
  if (!trend) return std::nullopt;
  KernelSum sum{enclose(trend->constant), enclose(trend->linear), {}, {}, {}};
  for (const auto& [pair, coefficient] : trend->quadratic)
    sum.products.push_back({pair.first, pair.second, enclose(coefficient)});
  decltype(Exponent::quadratic) shape;
  for (const auto& [node, weight] : exponentials) {
    const std::optional<Exponent> exponent =
        expandExponent(graph, graph.flatten(graph[node].a), variable_count, watchdog);
    if (!exponent || exponent->quadratic.empty()) return std::nullopt;
    if (shape.empty()) shape = exponent->quadratic;
    if (exponent->quadratic != shape) return std::nullopt;
    sum.kernels.push_back({enclose(weight), enclose(exponent->constant), enclose(exponent->linear)});
  }
  for (const auto& [pair, coefficient] : shape) sum.shape.push_back({pair.first, pair.second, -enclose(coefficient)});
  return sum;
}

}  // namespace polybb
