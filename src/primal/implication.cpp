// Each slack is multiplied out to a polynomial in atoms, which are the variables and all other nodes that stay as they
// are. A slack that is zero stays zero when it is multiplied by an atom, since that is defined. So a claim is proved if
// taking multiples of such polynomials off its own leaves a constant that satisfies it.
#include "primal/implication.hpp"

#include <map>
#include <queue>
#include <set>

#include "tuning/points.hpp"
#include "tuning/solvers.hpp"

namespace polybb {
namespace {

using Atoms = std::vector<NodeId>;                    // a monomial, in ascending order
using Expansion = std::map<std::uint32_t, Rational>;  // by the numbers of monomials, with no zero

void addTerm(Expansion& sum, std::uint32_t monomial, const Rational& coefficient) {
  const auto entry = sum.try_emplace(monomial).first;
  if ((entry->second += coefficient) == 0) sum.erase(entry);
}

class Expander {
 public:
  static constexpr std::uint32_t kConstant = 0;

  Expander(const Graph& source, std::span<const std::optional<Rational>> fixed, Watchdog& watchdog)
      : source_(source), fixed_(fixed), watchdog_(watchdog) {
    numberOf({});
  }

  [[nodiscard]] std::size_t monomialCount() const { return monomials_.size(); }

  Expansion expand(NodeId slack) {
    const NodeId root = graph_.rewrite(
        source_, slack, [&](std::uint32_t i) { return fixed_[i] ? graph_.constant(*fixed_[i]) : graph_.variable(i); });
    for (const NodeId id : graph_.cone(root)) {
      watchdog_.poll();
      if (!expansions_.contains(id)) expansions_.emplace(id, expandNode(id));
    }
    return expansions_.at(root);
  }

  // Solves each zero that is linear, or becomes so, for an atom, and puts that into all the others.
  void substituteLinear(std::vector<Expansion>& zeros, std::vector<Expansion>& claims) {
    const auto row_of = [&](std::size_t r) -> Expansion& {
      return r < zeros.size() ? zeros[r] : claims[r - zeros.size()];
    };
    std::map<NodeId, std::set<std::size_t>> rows_of;       // and some that have lost the atom
    std::set<std::pair<std::size_t, std::size_t>> linear;  // with their lengths
    const auto enter = [&](std::size_t r) {
      for (const auto& term : row_of(r)) {
        for (const NodeId atom : monomials_[term.first]) rows_of[atom].insert(r);
      }
      if (r < zeros.size() && degreeOf(zeros[r]) == 1) linear.emplace(zeros[r].size(), r);
    };
    for (std::size_t r = 0; r < zeros.size() + claims.size(); ++r) enter(r);
    while (!linear.empty() && bits_ < tuning::kMostBitsOfImplication) {
      const std::size_t pivot = linear.extract(linear.begin()).value().second;
      Expansion value = std::exchange(zeros[pivot], {});
      const auto rarest = std::ranges::min_element(value, {}, [&](const auto& term) {
        return term.first == kConstant ? SIZE_MAX : rows_of[monomials_[term.first][0]].size();
      });
      const NodeId atom = monomials_[rarest->first][0];
      const Rational divisor = -value.extract(rarest).mapped();
      for (auto& term : value) term.second /= divisor;
      for (const std::size_t r : std::exchange(rows_of[atom], {})) {
        linear.erase({row_of(r).size(), r});
        substitute(row_of(r), atom, value);
        enter(r);
      }
    }
  }

  // Adds the products of a zero and an atom that have at most one new monomial. With s + t = 1 among the zeros, and
  // s*x and t*x among the monomials, that gives s*x + t*x = x.
  void addProducts(std::vector<Expansion>& zeros, const std::vector<Expansion>& claims) {
    std::set<std::uint32_t> present;
    for (const std::vector<Expansion>* list : {&std::as_const(zeros), &claims}) {
      for (const Expansion& expansion : *list) {
        for (const auto& term : expansion) present.insert(term.first);
      }
    }
    std::map<std::uint32_t, std::set<NodeId>> factors;  // that take each monomial to a present one
    for (const std::uint32_t number : present) {
      const Atoms atoms = monomials_[number];
      for (std::size_t k = 0; k < atoms.size() && atoms.size() > 1; ++k) {
        Atoms rest = atoms;
        rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(k));
        factors[numberOf(rest)].insert(atoms[k]);
      }
    }
    for (std::size_t k = 0, count = zeros.size(); k < count; ++k) {
      std::map<NodeId, std::size_t> hits;
      for (const auto& term : zeros[k]) {
        watchdog_.poll(100 * factors[term.first].size());
        for (const NodeId atom : factors[term.first]) ++hits[atom];
      }
      for (const auto& [atom, found] : hits) {
        if (found + 1 + zeros[k].count(kConstant) >= zeros[k].size())
          zeros.push_back(*productOf(zeros[k], {{numberOf({atom}), 1}}));
      }
    }
  }

 private:
  std::uint32_t numberOf(const Atoms& atoms) {
    const auto [entry, is_new] = numbers_.try_emplace(atoms, monomials_.size());
    if (is_new) monomials_.push_back(atoms);
    return entry->second;
  }

  // Nothing if it would be too long, which a product with one term never is.
  std::optional<Expansion> productOf(const Expansion& a, const Expansion& b) {
    if (std::min(a.size(), b.size()) > 1 && a.size() * b.size() > tuning::kMostTermsOfProduct) return std::nullopt;
    Expansion product;
    for (const auto& [first, x] : a) {
      for (const auto& [second, y] : b) {
        Atoms atoms;
        std::ranges::merge(monomials_[first], monomials_[second], std::back_inserter(atoms));
        const std::size_t bits = tolerances::kBitsOfShortNumber + bitSize(x) + bitSize(y);
        bits_ += bits;
        watchdog_.poll(bits);
        addTerm(product, numberOf(atoms), x * y);
      }
    }
    return product;
  }

  [[nodiscard]] std::size_t degreeOf(const Expansion& expansion) const {
    std::size_t degree = 0;
    for (const auto& term : expansion) degree = std::max(degree, monomials_[term.first].size());
    return degree;
  }

  // The atom equals `value`, so a term that would grow too long may as well stay.
  void substitute(Expansion& expansion, NodeId atom, const Expansion& value) {
    for (const auto& [monomial, coefficient] : std::exchange(expansion, {})) {
      Atoms rest = monomials_[monomial];
      std::size_t power = std::erase(rest, atom);
      std::optional<Expansion> product;
      if (power > 0) product = Expansion{{numberOf(rest), coefficient}};
      for (; product && power > 0; --power) product = productOf(*product, value);
      if (!product) {
        addTerm(expansion, monomial, coefficient);
        continue;
      }
      for (const auto& term : *product) addTerm(expansion, term.first, term.second);
    }
  }

  Expansion expandNode(NodeId id) {
    const Graph::Node node = graph_[id];
    std::optional<Expansion> result;
    if (node.op == Op::Constant || node.op == Op::Sum) {
      const Combination sum = node.op == Op::Sum ? graph_.termsOf(id) : Combination{*graph_.rational(id), {}};
      addTerm(result.emplace(), kConstant, sum.constant);
      for (const auto& [operand, factor] : sum.terms) {
        watchdog_.poll(300 * expansions_.at(operand).size());
        for (const auto& [monomial, value] : expansions_.at(operand)) addTerm(*result, monomial, factor * value);
      }
      return *result;
    }
    if (node.op == Op::Product) result = productOf(expansions_.at(node.a), expansions_.at(node.b));
    if (node.op == Op::IntegerPower && *graph_.rational(node.b) > 0 &&
        *graph_.rational(node.b) <= tuning::kHighestDegree) {
      result = expansions_.at(node.a);
      for (int k = 1; result && k < *graph_.rational(node.b); ++k) result = productOf(*result, expansions_.at(node.a));
    }
    return result && degreeOf(*result) <= tuning::kHighestDegree ? *result : Expansion{{numberOf({id}), 1}};
  }

  const Graph& source_;
  std::span<const std::optional<Rational>> fixed_;
  Watchdog& watchdog_;
  Graph graph_;
  std::map<NodeId, Expansion> expansions_;
  std::map<Atoms, std::uint32_t> numbers_;
  std::vector<Atoms> monomials_;
  std::size_t bits_ = 0;
};

// Gaussian elimination, the rarest monomial first. Most zeros have one of their own, and so drop out at no cost.
class Reducer {
 public:
  Reducer(std::vector<Expansion> zeros, const std::vector<Expansion>& claims, std::size_t monomials)
      : zeros_(zeros.size()), rows_(std::move(zeros)), rows_of_(monomials) {
    rows_.insert(rows_.end(), claims.begin(), claims.end());
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      for (const auto& term : rows_[r]) rows_of_[term.first].insert(r);
    }
    for (std::uint32_t m = 0; m < monomials; ++m) enqueue(m);
  }

  // What is left of the claims.
  std::span<const Expansion> run(Watchdog& watchdog) {
    while (!queue_.empty() && bits_ < tuning::kMostBitsOfImplication) {
      const auto [count, monomial] = queue_.top();
      queue_.pop();
      if (count != rows_of_[monomial].size()) continue;
      std::optional<std::size_t> pivot;
      for (const std::size_t r : rows_of_[monomial]) {
        if (r < zeros_ && (!pivot || rows_[r].size() < rows_[*pivot].size())) pivot = r;
      }
      if (!pivot) break;  // nothing can take it off a claim
      eliminate(*pivot, monomial, watchdog);
    }
    return std::span(rows_).subspan(zeros_);
  }

 private:
  void enqueue(std::uint32_t monomial) {
    if (monomial != Expander::kConstant && !rows_of_[monomial].empty())
      queue_.emplace(rows_of_[monomial].size(), monomial);
  }

  void eliminate(std::size_t pivot, std::uint32_t monomial, Watchdog& watchdog) {
    const Expansion source = std::exchange(rows_[pivot], {});
    for (const auto& term : source) rows_of_[term.first].erase(pivot);
    for (const std::size_t r : std::set(rows_of_[monomial])) {
      const Rational factor = -rows_[r].at(monomial) / source.at(monomial);
      for (const auto& [other, value] : source) {
        const std::size_t bits = tolerances::kBitsOfShortNumber + bitSize(factor) + bitSize(value);
        bits_ += bits;
        watchdog.poll(bits);
        addTerm(rows_[r], other, factor * value);
        rows_[r].contains(other) ? void(rows_of_[other].insert(r)) : void(rows_of_[other].erase(r));
      }
    }
    for (const auto& term : source) enqueue(term.first);
  }

  using Rank = std::pair<std::size_t, std::uint32_t>;
  std::size_t zeros_;
  std::vector<Expansion> rows_;
  std::vector<std::set<std::size_t>> rows_of_;
  std::priority_queue<Rank, std::vector<Rank>, std::greater<>> queue_;
  std::size_t bits_ = 0;
};

}  // namespace

bool areImplied(const Conditions& conditions, std::span<const std::size_t> claimed, std::span<const std::size_t> given,
                std::span<const std::optional<Rational>> fixed, Watchdog& watchdog) {
  const auto all_hold = [&](std::span<const Expansion> rests) {
    return std::ranges::equal(rests, claimed, [&](const Expansion& rest, std::size_t k) {
      return rest.empty() ||
             (!conditions[k].is_equation && rest.rbegin()->first == Expander::kConstant && rest.begin()->second > 0);
    });
  };
  Expander expander(conditions.graph(), fixed, watchdog);
  std::vector<Expansion> claims;
  for (const std::size_t k : claimed) claims.push_back(expander.expand(conditions[k].slack));
  if (all_hold(claims)) return true;
  std::vector<Expansion> zeros;
  for (const std::size_t k : given) zeros.push_back(expander.expand(conditions[k].slack));
  if (all_hold(Reducer(zeros, claims, expander.monomialCount()).run(watchdog))) return true;
  expander.substituteLinear(zeros, claims);
  if (all_hold(claims)) return true;
  expander.addProducts(zeros, claims);
  return all_hold(Reducer(zeros, claims, expander.monomialCount()).run(watchdog));
}

}  // namespace polybb
