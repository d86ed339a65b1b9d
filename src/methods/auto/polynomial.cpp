#include "methods/auto/polynomial.hpp"

#include <algorithm>

#include "numeric/elementary.hpp"

namespace polybb {
namespace {

using Monomial = Polynomial::Monomial;

constexpr std::size_t kMostDivisors = 64;
// Beyond this size the term-by-term range is nearly always the weaker one, and not worth its time.
constexpr std::size_t kMostNodesForTermwiseRange = 100;

struct ByDegree {
  bool operator()(const Monomial& a, const Monomial& b) const {
    return a.size() != b.size() ? a.size() < b.size() : a < b;
  }
};

// Calls visit(variable, exponent, monomial / variable) for each variable of the monomial.
template <class Visitor>
void forEachFactor(const Monomial& monomial, Visitor visit) {
  for (auto it = monomial.begin(); it != monomial.end();) {
    const auto next = std::upper_bound(it, monomial.end(), *it);
    Monomial quotient = monomial;
    quotient.erase(quotient.begin() + (it - monomial.begin()));
    visit(*it, static_cast<std::uint32_t>(next - it), std::move(quotient));
    it = next;
  }
}

}  // namespace

bool Polynomial::admits(const Monomial& monomial) {
  std::size_t divisors = 1;
  for (auto it = monomial.begin(); it != monomial.end() && divisors <= kMostDivisors;) {
    const auto next = std::upper_bound(it, monomial.end(), *it);
    divisors *= 1 + (next - it);
    it = next;
  }
  return divisors <= kMostDivisors;
}

Polynomial::Polynomial(const std::map<Monomial, Interval>& terms, std::size_t variable_count, Watchdog& watchdog)
    : variable_count_(variable_count), divisions_(variable_count), exponent_of_(variable_count) {
  std::map<Monomial, std::uint32_t, ByDegree> numbers{{{}, 0}};
  for (std::uint32_t i = 0; i < variable_count; ++i) numbers[{i}];
  for (const auto& term : terms) numbers[term.first];
  for (auto it = std::prev(numbers.end()); it->first.size() > 2; --it) {
    watchdog.poll();
    forEachFactor(it->first, [&](auto, auto, Monomial quotient) { numbers[std::move(quotient)]; });
  }
  for (auto& [monomial, number] : numbers) {
    watchdog.poll();
    number = static_cast<std::uint32_t>(nodes_.size());
    Node node{0, 0, true};
    forEachFactor(monomial,
                  [&, from = number](std::uint32_t variable, std::uint32_t exponent, const Monomial& quotient) {
                    node = {numbers.at(quotient), variable, node.is_square && exponent % 2 == 0};
                    divisions_[variable].push_back({from, node.parent, exponent});
                    exponent_of_[variable] = std::max(exponent_of_[variable], exponent);
                  });
    nodes_.push_back(node);
    if (monomial.size() <= 2) first_cubic_ = nodes_.size();
  }
  for (auto& divisions : divisions_) std::ranges::stable_sort(divisions, std::greater(), &Division::exponent);
  original_.resize(nodes_.size());
  for (const auto& [monomial, value] : terms) original_[numbers.at(monomial)] = Packed(value);
  reaches_.assign(nodes_.size(), 1.0);
  point_values_.assign(nodes_.size(), 1.0);
}

// Repeated synthetic division, one variable after another.
void Polynomial::shiftTo(std::span<const double> centre) {
  shifted_ = original_;
  for (std::size_t i = 0; i < variable_count_; ++i) {
    if (centre[i] == 0) continue;
    const double shift = centre[i];
    for (std::uint32_t pass = 1; pass <= exponent_of_[i]; ++pass) {
      for (const Division& division : divisions_[i]) {
        if (division.exponent < pass) break;
        shifted_[division.to] += shifted_[division.from].times(shift);
      }
    }
  }
}

Interval Polynomial::termwiseRange(const Box& box) {
  monomial_ranges_.resize(nodes_.size());
  monomial_ranges_[0] = 1.0;
  Packed total = original_[0];
  for (std::size_t m = 1; m < nodes_.size(); ++m) {
    Interval& range = monomial_ranges_[m];
    range = monomial_ranges_[nodes_[m].parent] * box[nodes_[m].variable];
    if (nodes_[m].is_square) range = between(std::max(range.lower(), 0.0), range.upper());
    total += original_[m].interval() * Packed(range);
  }
  return total.interval();
}

void Polynomial::expand(const Box& box, std::span<const double> centre, std::span<const double> radius) {
  shiftTo(centre);
  const auto spread = [&](std::size_t first, std::size_t last) {
    Packed total;
    for (std::size_t m = first; m < last; ++m) {
      const Node& node = nodes_[m];
      const double reach = reaches_[m] = reaches_[node.parent] * radius[node.variable];
      total += join(shifted_[m], node.is_square ? Packed() : -shifted_[m]).times(reach);
    }
    return total;
  };
  const Packed low_degree = shifted_[0] + spread(1, first_cubic_);
  const Packed high_degree = spread(first_cubic_, nodes_.size());
  remainder_ = high_degree.interval();
  range_ = (low_degree + high_degree).interval();
  if (!isBounded(range_)) range_ = wholeLine();  // an overflow may have left a NaN
  if (nodes_.size() <= kMostNodesForTermwiseRange || !isBounded(range_)) range_ = meet(range_, termwiseRange(box));
}

void Polynomial::shareRemainder(std::span<double> shares) const {
  if (isQuadratic()) return;
  for (std::size_t i = 0; i < variable_count_; ++i) {
    if (reaches_[1 + i] == 0) continue;
    for (const Division& division : divisions_[i]) {
      if (division.from >= first_cubic_)
        shares[i] += division.exponent * sizeOf(division.from) * reaches_[division.from] / 3;
    }
  }
}

Polynomial::Slope Polynomial::slope(std::size_t variable) const {
  double held = 0;
  double moving = 0;
  for (const Division& division : divisions_[variable]) {
    const double size = sizeOf(division.from) * reaches_[division.to];
    if (division.exponent > 1) {
      moving += division.exponent * size;
    } else if (division.to != 0) {
      held += size;
    }
  }
  const Interval centred = linear(variable) + between(-held, held);
  if (!isBounded(centred) || !(moving < kInfinity)) return {wholeLine(), wholeLine()};
  return {centred + between(-moving, moving), centred};
}

Interval Polynomial::curvature(std::uint32_t i, std::uint32_t j) const {
  // Divides by x_i, and finds the quotient among the multiples of x_j.
  Interval total(0.0);
  for (const Division& first : divisions_[i]) {
    if (i == j && first.exponent < 2) break;
    // The quotient's variables, from the highest down, and its reach without one x_j.
    double reach = 1;
    std::uint32_t exponent = 0;
    for (std::uint32_t m = first.to; m != 0; m = nodes_[m].parent) {
      if (nodes_[m].variable != j || exponent++ > 0) reach *= reaches_[1 + nodes_[m].variable];
    }
    if (exponent == 0) continue;
    const auto factor = static_cast<double>(first.exponent * exponent);
    const double size = factor * sizeOf(first.from) * reach;
    if (!(size < kInfinity)) return wholeLine();
    total += first.from < first_cubic_ ? factor * coefficient(first.from) : between(-size, size);
  }
  return total;
}

double Polynomial::valueNear(std::span<const double> x) {
  double total = original_[0].upper();
  for (std::size_t m = 1; m < nodes_.size(); ++m) {
    point_values_[m] = point_values_[nodes_[m].parent] * x[nodes_[m].variable];
    total += original_[m].upper() * point_values_[m];
  }
  return total;
}

// Uses the room of the expansion, which is void afterwards.
double Polynomial::addDerivativesNear(std::span<const double> x, dense::Vector& gradient, dense::Matrix& hessian) {
  shiftTo(x);
  for (std::size_t i = 0; i < variable_count_; ++i) gradient[i] += shifted_[1 + i].upper();
  for (std::size_t m = 1 + variable_count_; m < first_cubic_; ++m) {
    hessian[nodes_[m].parent - 1][nodes_[m].variable] += shifted_[m].upper();
    hessian[nodes_[m].variable][nodes_[m].parent - 1] += shifted_[m].upper();
  }
  return shifted_[0].upper();
}

}  // namespace polybb
