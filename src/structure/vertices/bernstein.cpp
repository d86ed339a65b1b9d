#include "structure/vertices/bernstein.hpp"

#include <bit>
#include <unordered_map>

#include "structure/vertices/bends.hpp"
#include "tuning/vertices.hpp"

namespace polybb {
namespace {

// Multiplies out a tape in the weights of the first simplex.
class Expansion {
 public:
  // One more than each vertex of a monomial, in descending order, and then zeros.
  using Key = std::array<std::uint8_t, MultiIndices::kMostDegree>;
  struct Terms {
    std::vector<std::pair<Key, Interval>> terms;
    std::size_t degree = 0;
  };
  struct Fraction {
    Terms top;
    std::optional<Terms> bottom{};  // positive wherever the slot is defined
  };

  Expansion(const Tape& tape, const FirstSimplex& simplex, Watchdog& watchdog)
      : tape_(tape), simplex_(simplex), watchdog_(watchdog), ranges_(rangesOnHull(tape, simplex.vertices())) {}

  std::optional<Fraction> run() {
    if (ranges_.empty()) return std::nullopt;
    for (const Rational& x : simplex_.corner()) slots_.push_back({constant(enclose(x))});
    for (std::size_t v = 0; v < simplex_.axes().size(); ++v) {
      Terms& variable = slots_[simplex_.axes()[v].variable].top;
      variable.terms.emplace_back(keyOf(v), enclose(simplex_.axes()[v].length));
      variable.degree = 1;
    }
    while (slots_.size() < tape_.steps.size() && !has_failed_) slots_.push_back(expand(tape_.steps[slots_.size()]));
    return has_failed_ ? std::nullopt : std::optional(std::move(slots_.back()));
  }

  // The weights add up to 1, so a term may be multiplied by their sum until it has the full degree.
  std::optional<Coefficients> coefficientsOf(const Terms& polynomial, const MultiIndices& indices) {
    Terms weights{{}, 1};
    for (std::size_t v = 0; v < simplex_.vertices().count; ++v) weights.terms.emplace_back(keyOf(v), 1.0);
    Terms even;
    for (std::size_t degree = 0; degree <= indices.degree(); ++degree) {
      if (degree > 0) even = product(even, weights);
      for (const auto& term : polynomial.terms) {
        if (degreeOf(term.first) == degree) even.terms.push_back(term);
      }
    }
    Box exact(indices.count(weights.terms.size()));
    for (const auto& [key, coefficient] : even.terms) {
      MultiIndices::Monomial monomial;
      for (std::size_t k = indices.degree(); k-- > 0;) monomial.push_back(static_cast<std::uint8_t>(key[k] - 1));
      const std::uint32_t number = indices.numberOf(monomial);
      exact[number] += coefficient / indices.multinomial(number);
    }
    Coefficients result;
    for (const Interval& x : exact) {
      constexpr double kFarFromOverflow = 1e100;
      if (has_failed_ || !(magnitude(x) < kFarFromOverflow)) return std::nullopt;
      result.error = std::max(result.error, reachFrom(x, result.values.emplace_back(midpoint(x))));
      result.largest = std::max(result.largest, magnitude(x));
    }
    return result;
  }

 private:
  static Key keyOf(std::size_t vertex) { return {static_cast<std::uint8_t>(vertex + 1)}; }
  static std::size_t degreeOf(const Key& key) { return std::ranges::find(key, 0) - key.begin(); }
  static Terms constant(const Interval& x) { return magnitude(x) == 0 ? Terms() : Terms{{{Key(), x}}}; }

  Fraction fail() {
    has_failed_ = true;
    return {};
  }

  // Adds a * b to the pending terms.
  void gather(const Terms& a, const Terms& b) {
    work_ += a.terms.size() * b.terms.size();
    pending_.degree = std::max(pending_.degree, a.degree + b.degree);
    if (has_failed_ || work_ > tuning::kMostExpansionWork || pending_.degree > MultiIndices::kMostDegree ||
        MultiIndices::countOf(simplex_.vertices().count, pending_.degree) > tuning::kMostCoefficients) {
      has_failed_ = true;
      return;
    }
    for (const auto& [first, x] : a.terms) {
      watchdog_.poll(20 * b.terms.size());
      for (const auto& [second, y] : b.terms) {
        Key key{};
        std::merge(first.begin(), first.begin() + degreeOf(first), second.begin(), second.begin() + degreeOf(second),
                   key.begin(), std::greater());
        const auto [place, is_new] = places_.try_emplace(std::bit_cast<std::uint64_t>(key), pending_.terms.size());
        if (is_new) pending_.terms.emplace_back(key, 0.0);
        pending_.terms[place->second].second += x * y;
      }
    }
  }
  Terms collect() {
    for (const auto& term : pending_.terms) places_.erase(std::bit_cast<std::uint64_t>(term.first));
    return std::exchange(pending_, {});
  }
  Terms product(const Terms& a, const Terms& b) {
    gather(a, b);
    return collect();
  }

  Fraction product(const Fraction& a, const Fraction& b) {
    return {product(a.top, b.top), !a.bottom ? b.bottom : !b.bottom ? a.bottom : product(*a.bottom, *b.bottom)};
  }
  // Where the inverse is defined, the slot is not zero, and its top has its sign.
  Fraction inverse(const Fraction& a, const Interval& range) {
    if (range.lower() < 0 && range.upper() > 0) return fail();
    const Terms sign = constant(range.lower() < 0 ? -1.0 : 1.0);
    return {a.bottom ? product(sign, *a.bottom) : sign, product(sign, a.top)};
  }

  Fraction sum(const Tape::Step& step) {
    gather(constant(tape_.constantOf(step)), constant(1.0));
    for (const Tape::Term& term : tape_.termsOf(step)) {
      if (!slots_[term.slot].bottom) gather(constant(term.coefficient), slots_[term.slot].top);
    }
    Fraction total{collect()};
    for (const Tape::Term& term : tape_.termsOf(step)) {
      const Fraction& part = slots_[term.slot];
      if (!part.bottom) continue;
      const Terms bottom = total.bottom.value_or(constant(1.0));
      gather(product(constant(term.coefficient), part.top), bottom);
      if (!total.top.terms.empty()) gather(total.top, *part.bottom);
      total.top = collect();
      total.bottom = product(bottom, *part.bottom);
    }
    return total;
  }

  Fraction expand(const Tape::Step& step) {
    if (step.op == Op::Sum) return sum(step);
    if (step.op == Op::Product) return product(slots_[step.a], slots_[step.b]);
    if (step.op == Op::Quotient) return product(slots_[step.a], inverse(slots_[step.b], ranges_[step.b]));
    const int exponent = step.op == Op::IntegerPower ? tape_.functions[step.b].power : 0;
    if (exponent == 0 || std::abs(exponent) > static_cast<int>(MultiIndices::kMostDegree)) return fail();
    Fraction power = slots_[step.a];
    for (int k = 1; k < std::abs(exponent); ++k) power = product(power, slots_[step.a]);
    return exponent > 0 ? power : inverse(power, exponent % 2 == 0 ? between(0, kInfinity) : ranges_[step.a]);
  }

  const Tape& tape_;
  const FirstSimplex& simplex_;
  Watchdog& watchdog_;
  Box ranges_;
  std::vector<Fraction> slots_;
  Terms pending_;
  std::unordered_map<std::uint64_t, std::size_t> places_;
  std::size_t work_ = 0;
  bool has_failed_ = false;
};

}  // namespace

// De Casteljau's method: pass k replaces the k-th occurrence of the vertex. Each pass takes means, which leave the old
// error as it is, and add three roundings. Nothing overflows, since no mean is much above `largest`.
void Coefficients::take(const Simplex::Step& step, std::size_t vertices, const MultiIndices& indices) {
  if (values.empty()) return;
  const std::size_t other = step.isDrop() ? vertices - 1 : step.toward;
  const double share = step.isDrop() ? 1 : step.share;
  const double rest = 1 - share;
  const std::size_t stems = indices.stemCount(vertices);
  for (std::size_t pass = 0; pass < indices.degree() && other != step.vertex; ++pass) {
    for (std::size_t exponent = indices.degree(); exponent-- > pass;) {
      for (const std::uint32_t stem : indices.stemsWith(step.vertex, exponent)) {
        if (stem >= stems) break;
        const std::uint32_t* products = indices.productsOf(stem);
        double& value = values[products[step.vertex]];
        value = rest * value + share * values[products[other]];
      }
    }
    const double rounding = 3 * kUlp * largest + std::numeric_limits<double>::min();
    error += rounding;
    largest += rounding;
  }
  if (step.isDrop()) values.resize(indices.count(vertices - 1));
}

std::optional<BernsteinForm> BernsteinForm::of(const Tape& objective, const FirstSimplex& simplex, Watchdog& watchdog) {
  const auto is_rational = [](const Tape::Step& step) {
    return step.op <= Op::Quotient || step.op == Op::IntegerPower;
  };
  if (!std::ranges::all_of(objective.steps, is_rational)) return std::nullopt;
  Expansion expansion(objective, simplex, watchdog);
  const std::optional<Expansion::Fraction> fraction = expansion.run();
  if (!fraction) return std::nullopt;
  const std::size_t size = simplex.vertices().count;
  const std::size_t degree = std::max(fraction->top.degree, fraction->bottom ? fraction->bottom->degree : 0);
  if (degree < 2) return std::nullopt;
  MultiIndices indices(size, degree);
  auto numerator = expansion.coefficientsOf(fraction->top, indices);
  auto denominator = fraction->bottom ? expansion.coefficientsOf(*fraction->bottom, indices) : Coefficients();
  if (!numerator || !denominator) return std::nullopt;
  const double density = static_cast<double>(fraction->top.terms.size()) / MultiIndices::countOf(size, degree);
  return BernsteinForm{std::move(indices), {std::move(*numerator), std::move(*denominator)}, density};
}

}  // namespace polybb
