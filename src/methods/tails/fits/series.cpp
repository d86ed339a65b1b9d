#include "methods/tails/fits/series.hpp"

#include "expr/binary.hpp"
#include "expr/tape.hpp"
#include "support/ambient_limits.hpp"

namespace polybb {
namespace {

// Exact coefficients of no more bits than this are worth their time.
constexpr std::size_t kMostBitsOfCoefficient = 20'000;
constexpr int kHighestExactPower = 64;

template <class Number>
class SeriesArithmetic {
 public:
  using Terms = Series<Number>;
  static constexpr bool kIsExact = std::is_same_v<Number, Rational>;

  SeriesArithmetic(const Graph& graph, const std::vector<Terms>& variables, std::size_t length)
      : graph_(graph), variables_(variables), length_(length) {}

  std::vector<Terms> run(std::span<const NodeId> roots) && {
    for (const NodeId id : graph_.cone(roots)) {
      pollAmbient(20 * length_ * length_);
      Terms terms = of(id);
      if constexpr (kIsExact) {
        if (!terms.empty() && bitSize(terms.back()) + bitSize(terms[0]) > kMostBitsOfCoefficient) terms.clear();
      } else if (terms.empty() || isEmpty(terms[0])) {
        terms = {wholeLine()};
      }
      if (!terms.empty() && !graph_.hasVariables(id)) terms.resize(length_);
      known_[id] = std::move(terms);
    }
    std::vector<Terms> results;
    for (const NodeId root : roots) results.push_back(known_[root]);
    return results;
  }

 private:
  static Number number(const Rational& x) {
    if constexpr (kIsExact) {
      return x;
    } else {
      return enclose(x);
    }
  }
  static Number whole(std::size_t k) { return Number(static_cast<double>(k)); }

  // The function's value, if it is known; and whether it is smooth there.
  static std::pair<Terms, bool> valueOf(const Unary& f, const Terms& a) {
    if (a.empty()) return {};
    if constexpr (!kIsExact) {
      return {{f.value(a[0])}, f.isDefinedOn(a[0]) && f.regularityOn(a[0]) == Regularity::Lipschitz};
    } else if (f.op == Op::IntegerPower && f.power == -1) {
      return {a[0] == 0 ? Terms() : Terms{1 / a[0]}, a[0] != 0};
    } else {
      const std::optional<Rational> value = f.op == Op::RealPower && a[0] == 1 ? a[0] : f.entry().exact(a[0]);
      return {value ? Terms{*value} : Terms(), value && f.regularityOn(enclose(a[0])) == Regularity::Lipschitz};
    }
  }

  static Terms product(const Terms& a, const Terms& b) {
    Terms y(std::min(a.size(), b.size()));
    for (std::size_t k = 0; k < y.size(); ++k) {
      for (std::size_t i = 0; i <= k; ++i) y[k] += a[i] * b[k - i];
    }
    return y;
  }

  // Entry k of a function whose derivative is g a'.
  static Number integrated(const Terms& a, const Terms& g, std::size_t k) {
    Number total{};
    for (std::size_t i = 1; i <= k; ++i) total += whole(i) * a[i] * g[k - i];
    return total / whole(k);
  }

  // From a y' = p y a'. The caller's function is a^p.
  static Terms power(const Unary& f, const Terms& a, const Number& p) {
    auto [y, is_smooth] = valueOf(f, a);
    if (!is_smooth || !valueOf({Op::IntegerPower, -1, {}}, a).second) return y;
    for (std::size_t k = 1; k < a.size(); ++k) {
      Number total{};
      for (std::size_t i = 1; i <= k; ++i) total += (p * whole(i) - whole(k - i)) * a[i] * y[k - i];
      y.push_back(total / (whole(k) * a[0]));
    }
    return y;
  }
  static Terms reciprocal(const Terms& a) { return power({Op::IntegerPower, -1, {}}, a, Number(-1.0)); }

  static Terms integerPower(const Terms& a, int exponent) {
    if constexpr (kIsExact) {
      if (std::abs(exponent) > kHighestExactPower) return {};
    } else if (exponent < 0 && contains(a[0], 0.0)) {
      return {magnitude(a[0]) > 0 ? enclosure::integerPower(a[0], exponent) : wholeLine()};
    }
    Terms y;
    Terms base = exponent < 0 ? reciprocal(a) : a;
    for (int rest = std::abs(exponent); rest > 0 && !base.empty(); rest /= 2) {
      if (rest % 2 == 1) y = y.empty() ? base : product(y, base);
      if (rest > 1) base = product(base, base);
    }
    if constexpr (!kIsExact) y[0] = enclosure::integerPower(a[0], exponent);
    return y;
  }

  static Terms exponential(const Terms& a) {
    Terms y = valueOf({Op::Exp, 0, {}}, a).first;
    for (std::size_t k = 1; k < a.size() && !y.empty(); ++k) y.push_back(integrated(a, y, k));
    return y;
  }

  static Terms logarithm(const Terms& a) {
    auto [y, is_smooth] = valueOf({Op::Log, 0, {}}, a);
    const Terms slope = is_smooth ? reciprocal(a) : Terms();
    for (std::size_t k = 1; k < slope.size(); ++k) y.push_back(integrated(a, slope, k));
    return y;
  }

  static Terms wave(Op op, const Terms& a) {
    Terms sine = valueOf({Op::Sin, 0, {}}, a).first;
    Terms cosine = valueOf({Op::Cos, 0, {}}, a).first;
    for (std::size_t k = 1; k < a.size() && !sine.empty(); ++k) {
      sine.push_back(integrated(a, cosine, k));
      cosine.push_back(-integrated(a, sine, k));
    }
    return op == Op::Sin ? sine : cosine;
  }

  // A term with the coefficient 0 only restricts the domain.
  Terms sum(const Combination& combination) {
    Terms y(length_);
    y[0] = number(combination.constant);
    for (const auto& [node, coefficient] : combination.terms) {
      if (coefficient == 0) continue;
      const Terms& a = known_[node];
      const Number factor = number(coefficient);
      y.resize(std::min(y.size(), a.size()));
      for (std::size_t k = 0; k < y.size(); ++k) y[k] += factor * a[k];
    }
    return y;
  }

  Terms rare(NodeId id) {
    const Graph::Node& node = graph_[id];
    if (isUnary(node.op)) return valueOf(functionOf(graph_, id), known_[node.a]).first;
    if constexpr (!kIsExact) {
      if (node.op == Op::Pi) return {enclosure::pi()};
      const Interval& a = known_[node.a][0];
      const Interval& b = known_[node.b][0];
      if (node.op != Op::Power) return {binary::value(node.op, a, b)};
      if (!(a.lower() > 0)) return {enclosure::power(a, b)};
    }
    if (node.op != Op::Power) return {};
    const Terms& base = known_[node.a];
    const Terms& exponent = known_[node.b];
    Terms y = exponential(product(exponent, logarithm(base)));
    if constexpr (kIsExact) {
      if (y.empty() && !base.empty() && !exponent.empty() && base[0] > 0 && exponent[0] == 0) y = {1};
    }
    return y;
  }

  Terms of(NodeId id) {
    const Graph::Node& node = graph_[id];
    switch (node.op) {
      case Op::Constant: return {number(*graph_.rational(id))};
      case Op::Variable: return variables_[node.a];
      case Op::Sum: return sum(graph_.termsOf(id));
      case Op::Product: return product(known_[node.a], known_[node.b]);
      case Op::Quotient: return product(known_[node.a], integerPower(known_[node.b], -1));
      case Op::IntegerPower: return integerPower(known_[node.a], functionOf(graph_, id).power);
      case Op::RealPower: return power(functionOf(graph_, id), known_[node.a], number(*graph_.rational(node.b)));
      case Op::Sqrt: return power(functionOf(graph_, id), known_[node.a], Number(0.5));
      case Op::Exp: return exponential(known_[node.a]);
      case Op::Log: return logarithm(known_[node.a]);
      case Op::Sin:
      case Op::Cos: return wave(node.op, known_[node.a]);
      default: return rare(id);
    }
  }

  const Graph& graph_;
  const std::vector<Terms>& variables_;
  std::size_t length_;
  std::unordered_map<NodeId, Terms> known_;
};

}  // namespace

template <class Number>
std::vector<Series<Number>> seriesOf(const Graph& graph, std::span<const NodeId> roots,
                                     const std::vector<Series<Number>>& variables, std::size_t length) {
  return SeriesArithmetic<Number>(graph, variables, length).run(roots);
}
template std::vector<Series<Interval>> seriesOf(const Graph&, std::span<const NodeId>,
                                                const std::vector<Series<Interval>>&, std::size_t);
template std::vector<Series<Rational>> seriesOf(const Graph&, std::span<const NodeId>,
                                                const std::vector<Series<Rational>>&, std::size_t);

}  // namespace polybb
