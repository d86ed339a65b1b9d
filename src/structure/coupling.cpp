#include "structure/coupling.hpp"

#include <map>
#include <set>

#include "tuning/couplings.hpp"

namespace polybb {
namespace {

// The variables of each node, in ascending order. A list stops growing once it is too long for a factor.
std::vector<Coupling::Scope> findScopes(const Formula& formula, Watchdog& watchdog) {
  std::vector<Coupling::Scope> scopes(formula.graph.size());
  for (const NodeId id : formula.graph.cone(formula.root)) {
    watchdog.poll(100);
    Coupling::Scope& scope = scopes[id];
    if (formula.graph[id].op == Op::Variable) scope.push_back(formula.graph[id].a);
    formula.graph.forEachOperand(id, [&](NodeId operand) {
      for (const std::uint32_t variable : scopes[operand]) {
        const auto place = std::ranges::lower_bound(scope, variable);
        if (scope.size() <= tuning::kMostVariablesOfFactor && (place == scope.end() || *place != variable))
          scope.insert(place, variable);
      }
    });
  }
  return scopes;
}

// Always takes a variable with the fewest neighbours, and joins those to each other. Empty if a bucket is too large.
std::vector<Coupling::Bucket> eliminateByDegree(std::vector<std::set<std::uint32_t>> neighbours) {
  std::set<std::pair<std::size_t, std::uint32_t>> queue;
  for (std::uint32_t i = 0; i < neighbours.size(); ++i) queue.emplace(neighbours[i].size(), i);
  std::vector<Coupling::Bucket> buckets;
  while (!queue.empty()) {
    const auto [degree, variable] = queue.extract(queue.begin()).value();
    if (degree >= tuning::kMostVariablesOfBucket) return {};
    Coupling::Scope scope(neighbours[variable].begin(), neighbours[variable].end());
    for (const std::uint32_t other : scope) {
      queue.erase({neighbours[other].size(), other});
      neighbours[other].insert(scope.begin(), scope.end());
      neighbours[other].erase(other);
      neighbours[other].erase(variable);
      queue.emplace(neighbours[other].size(), other);
    }
    scope.push_back(variable);
    buckets.push_back({std::move(scope)});
  }
  return buckets;
}

Tape tapeOfFactor(const Graph& source, const Combination& terms, const Coupling::Scope& scope) {
  Formula part;
  Combination copied = terms;
  for (Combination::Term& term : copied.terms) {
    term.node = part.graph.rewrite(source, term.node, [&](std::uint32_t variable) {
      return part.graph.variable(static_cast<std::uint32_t>(std::ranges::find(scope, variable) - scope.begin()));
    });
  }
  part.root = part.graph.sum(copied);
  return compile(part, scope.size());
}

}  // namespace

std::optional<Coupling> findCoupling(const Formula& formula, std::size_t variable_count, Watchdog& watchdog) {
  if (variable_count == 0) return std::nullopt;
  const std::vector<Coupling::Scope> scopes = findScopes(formula, watchdog);
  const Combination total = formula.graph.flatten(formula.root);
  Coupling coupling{enclose(total.constant), Box(variable_count), {}, {}, std::vector<bool>(variable_count)};
  // Terms that may be undefined stay apart, lest their edges spoil the bounds of the smooth ones.
  std::map<std::pair<Coupling::Scope, bool>, Combination> groups;
  std::vector<std::set<std::uint32_t>> neighbours(variable_count);
  for (const Combination::Term& term : total.terms) {
    if (formula.graph[term.node].op == Op::Variable) {
      coupling.linear[formula.graph[term.node].a] += enclose(term.coefficient);
      continue;
    }
    // An irrational constant counts as a function of the first variable.
    const Coupling::Scope scope = scopes[term.node].empty() ? Coupling::Scope{0} : scopes[term.node];
    if (scope.size() > tuning::kMostVariablesOfFactor) return std::nullopt;
    groups[{scope, formula.graph.isTotal(term.node)}].terms.push_back(term);
    for (const std::uint32_t variable : scope) {
      coupling.is_nonlinear[variable] = true;
      neighbours[variable].insert(scope.begin(), scope.end());
      neighbours[variable].erase(variable);
    }
  }
  coupling.buckets = eliminateByDegree(std::move(neighbours));
  if (coupling.buckets.empty()) return std::nullopt;

  std::vector<std::uint32_t> turn(variable_count);
  for (std::uint32_t b = 0; b < variable_count; ++b) turn[coupling.buckets[b].scope.back()] = b;
  const auto sort = [&](Coupling::Scope& scope) {
    std::ranges::sort(scope, std::greater(), [&](std::uint32_t variable) { return turn[variable]; });
  };
  for (std::uint32_t b = 0; b < variable_count; ++b) {
    Coupling::Scope& scope = coupling.buckets[b].scope;
    sort(scope);
    if (scope.size() > 1) coupling.buckets[turn[scope[scope.size() - 2]]].children.push_back(b);
  }
  for (const auto& [key, terms] : groups) {
    watchdog.poll(10'000);
    Coupling::Scope scope = key.first;
    sort(scope);
    coupling.buckets[turn[scope.back()]].factors.push_back(static_cast<std::uint32_t>(coupling.factors.size()));
    coupling.factors.push_back({scope, tapeOfFactor(formula.graph, terms, scope)});
  }
  return coupling;
}

}  // namespace polybb
