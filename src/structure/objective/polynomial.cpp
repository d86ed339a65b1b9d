#include "structure/objective/polynomial.hpp"

#include <algorithm>

#include "tuning/search.hpp"

namespace polybb {
namespace {

using Monomial = Polynomial::Monomial;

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
  for (auto it = monomial.begin(); it != monomial.end() && divisors <= tuning::kMostDivisors;) {
    const auto next = std::upper_bound(it, monomial.end(), *it);
    divisors *= 1 + (next - it);
    it = next;
  }
  return divisors <= tuning::kMostDivisors;
}

Polynomial::Polynomial(const std::map<Monomial, Interval>& terms, std::size_t variable_count, Watchdog& watchdog)
    : term_count_(terms.size()), divisions_(variable_count), exponent_of_(variable_count) {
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
  coefficients_.resize(nodes_.size());
  for (const auto& [monomial, value] : terms) coefficients_[numbers.at(monomial)] = Packed(value);
}

// Repeated synthetic division, one variable after another.
void Polynomial::shiftTo(std::span<const double> centre, std::vector<Packed>& shifted) const {
  shifted = coefficients_;
  for (std::size_t i = 0; i < variableCount(); ++i) {
    if (centre[i] == 0) continue;
    const double shift = centre[i];
    for (std::uint32_t pass = 1; pass <= exponent_of_[i]; ++pass) {
      for (const Division& division : divisions_[i]) {
        if (division.exponent < pass) break;
        shifted[division.to] += shifted[division.from].times(shift);
      }
    }
  }
}

}  // namespace polybb
