#include "methods/tails/ray.hpp"

#include "expr/evaluator.hpp"
#include "expr/singular/dominant_terms.hpp"
#include "geometry/exact_simplex.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

// A row's rounded coefficients belong to variables with two bounds, which the direction leaves alone. So its rate is
// that of the true constraint.
bool staysFeasible(const Ray& ray, const FeasibleSet& set) {
  for (std::size_t i = 0; i < set.variableCount(); ++i) {
    if (!recessionOf(set.bounds()[i]).holds(ray.direction[i])) return false;
  }
  const CommonDenominator direction(ray.direction);
  const auto keeps = [&](const LinearConstraint& row) { return recessionOf(row.range).holds(direction.valueOf(row)); };
  return std::ranges::all_of(set.rows(), keeps) && set.contains(ray.start);
}

// The objective on a ray as a formula in t. Polynomials are multiplied out, so that their terms cancel exactly. They
// are defined everywhere, so the domain stays.
class RaySubstitution {
 public:
  RaySubstitution(const Graph& source, const Ray& ray) : source_(source), ray_(ray), values_(source.size()) {}

  Formula run(NodeId root, Watchdog& watchdog) && {
    for (const NodeId id : source_.cone(root)) {
      watchdog.poll();
      values_[id] = valueOf(id);
    }
    result_.root = nodeOf(values_[root]);
    return std::move(result_);
  }

 private:
  using Coefficients = std::vector<Rational>;  // of 1, t, t^2, ..., and never empty
  // A polynomial plus, if there is one, a node of the result.
  struct Value {
    Coefficients polynomial{0};
    std::optional<NodeId> rest{};
  };

  static Coefficients trimmed(Coefficients p) {
    while (p.size() > 1 && p.back() == 0) p.pop_back();
    return p;
  }

  static std::optional<Coefficients> product(const Coefficients& p, const Coefficients& q) {
    if (p.size() + q.size() > tuning::kMostDegreeOnRay + 2) return std::nullopt;
    Coefficients result(p.size() + q.size() - 1);
    for (std::size_t i = 0; i < p.size(); ++i) {
      for (std::size_t j = 0; j < q.size(); ++j) {
        if (bitSize(p[i]) + bitSize(q[j]) > tuning::kMostBitsOnRay) return std::nullopt;
        result[i + j] += p[i] * q[j];
      }
    }
    return trimmed(std::move(result));
  }

  static std::optional<Coefficients> power(const Coefficients& p, const Rational& exponent) {
    if (exponent < 1 || exponent > tuning::kMostDegreeOnRay) return std::nullopt;
    std::optional<Coefficients> result = p;
    for (int k = 1; result && k < exponent; ++k) result = product(*result, p);
    return result;
  }

  NodeId nodeOf(const Value& value) {
    Graph& graph = result_.graph;
    Combination sum = value.rest ? graph.flatten(*value.rest) : Combination();
    for (std::size_t k = 0; k < value.polynomial.size(); ++k)
      sum.terms.push_back({graph.power(graph.variable(0), graph.constant(k)), value.polynomial[k]});
    return graph.sum(sum);
  }

  Value valueOfSum(const Combination& sum) {
    Coefficients total{sum.constant};
    Combination rest;
    for (const auto& [node, coefficient] : sum.terms) {
      const Value& term = values_[node];
      total.resize(std::max(total.size(), term.polynomial.size()));
      for (std::size_t k = 0; k < term.polynomial.size(); ++k) total[k] += coefficient * term.polynomial[k];
      if (term.rest) rest.terms.push_back({*term.rest, coefficient});
    }
    return {trimmed(std::move(total)), rest.terms.empty() ? std::nullopt : std::optional(result_.graph.sum(rest))};
  }

  Value valueOf(NodeId id) {
    const Graph::Node& node = source_[id];
    if (node.op == Op::Constant) return {{*source_.rational(id)}};
    if (node.op == Op::Pi) return {{0}, result_.graph.pi()};
    if (node.op == Op::Variable) return {trimmed({ray_.start[node.a], ray_.direction[node.a]})};
    if (node.op == Op::Sum) return valueOfSum(source_.termsOf(id));
    const Value& a = values_[node.a];
    const Value& b = values_[isBinary(node.op) ? node.b : node.a];
    std::optional<Coefficients> expanded;
    if (!a.rest && !b.rest && node.op == Op::Product) expanded = product(a.polynomial, b.polynomial);
    if (!a.rest && node.op == Op::IntegerPower) expanded = power(a.polynomial, *source_.rational(node.b));
    if (expanded) return {std::move(*expanded)};
    const NodeId first = nodeOf(a);
    const NodeId built = result_.graph.rebuild(source_, id, first, nodeOf(b));
    const Rational* constant = result_.graph.rational(built);
    return constant != nullptr ? Value{{*constant}} : Value{{0}, built};
  }

  const Graph& source_;
  const Ray& ray_;
  std::vector<Value> values_;
  Formula result_;
};

// For all t from `first` on, the value is then at most a negative number times a scale that grows without limit.
bool fallsFrom(const Tape& tape, double first) {
  const Interval far = between(first, kInfinity);
  Box ranges(tape.steps.size(), far);
  DominantTerms terms;
  if (isEmpty(tape.fill(ranges)) || !terms.expand(tape, ranges, 0, far) || !terms.isDefinedBeyondAnchor()) return false;
  const Order order = terms.orderOf(static_cast<std::uint32_t>(ranges.size() - 1));
  return order.coefficient.upper() < 0 && order.grows() && order.log_power.lower() > -kInfinity;
}

// Given that the function is defined from `first` on: a t, as small as is easy to prove, from which on it is. Steps
// back grow while they succeed, and shrink when they fail.
double definedFrom(Evaluator& along, double first, Watchdog& watchdog) {
  double step = first;
  for (int count = 0; count < tuning::kMostStepsBackOnRay && first > 0 && step >= 1; ++count) {
    watchdog.poll(100 * along.tape().steps.size());
    const Interval piece = between(std::max(0.0, subDown(first, step)), first);
    const bool is_defined = !isEmpty(along.value({&piece, 1})) && along.isDefined();
    if (is_defined) first = piece.lower();
    step = is_defined ? std::min(2 * step, first) : step / 2;
  }
  return first;
}

}  // namespace

Range recessionOf(const Range& range) {
  Range rates;
  if (range.lower) rates.lower = 0;
  if (range.upper) rates.upper = 0;
  return rates;
}

std::optional<Ray> proveUnbounded(Ray ray, const Formula& objective, const FeasibleSet& set, Watchdog& watchdog) {
  if (!staysFeasible(ray, set)) return std::nullopt;
  Integer period = 1;
  for (std::size_t i = 0; i < ray.start.size(); ++i) {
    if (!set.isInteger(i)) continue;
    if (ray.start[i].get_den() != 1) return std::nullopt;
    period = lcm(period, ray.direction[i].get_den());
  }
  for (Rational& rate : ray.direction) rate *= period;
  Evaluator along(transcribe(RaySubstitution(objective.graph, ray).run(objective.root, watchdog), 1));
  const auto* first = std::ranges::find_if(tuning::kRayStarts, [&](double t) { return fallsFrom(along.tape(), t); });
  if (first == tuning::kRayStarts.end()) return std::nullopt;
  const double defined_from = definedFrom(along, *first, watchdog);
  const Rational skipped = set.hasIntegers() ? std::ceil(defined_from) : defined_from;
  for (std::size_t i = 0; i < ray.start.size(); ++i) {
    ray.start[i] += skipped * ray.direction[i];
    if (set.isInteger(i) && !isPoint(enclose(ray.start[i]))) return std::nullopt;  // x could not hold it
  }
  return std::ranges::all_of(enclose(ray.start), isBounded) ? std::optional(std::move(ray)) : std::nullopt;
}

}  // namespace polybb
