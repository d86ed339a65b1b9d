#pragma once

#include <map>
#include <optional>
#include <set>

#include "expr/graph.hpp"

namespace polybb {

// A product of powers of atoms, whose exponents are not zero. An atom is a node that is no product, quotient, whole
// power or multiple. An atom that is a sum is flat, and its first coefficient that is not zero is 1.
using Factors = std::map<NodeId, int>;
// A sum of multiples of such products, whose coefficients are not zero.
using Expansion = std::map<Factors, Rational>;

void multiplyBy(Factors& product, const Factors& other, int exponent = 1);
void addTerm(Expansion& sum, Factors factors, const Rational& coefficient);
NodeId productOf(Graph& graph, const Factors& factors);

// Exact algebra on the nodes of one graph. What it returns is defined, and equal to what it was given, wherever that is
// defined. It may be defined in more places, since factors and terms cancel.
class Algebra {
 public:
  struct Product {
    Rational coefficient = 1;
    Factors factors{};
  };
  enum class Depth : std::uint8_t { Sums, PowersOfSums };

  // The graph must outlive it. It computes at most `most_monomials` of them, and then returns nothing.
  Algebra(Graph& graph, std::size_t most_monomials) : graph_(graph), monomials_left_(most_monomials) {}

  // Nothing for a product that is too large.
  std::optional<Product> factor(NodeId node);
  // Multiplies out all factors that are sums, or also their positive powers.
  std::optional<Expansion> expand(NodeId node, Depth depth);
  // Nothing if there is a remainder.
  std::optional<Expansion> divide(Expansion dividend, const Expansion& divisor);
  // The sum whose square is the given one over its highest coefficient, and that coefficient. Nothing if there is none.
  std::optional<std::pair<Expansion, Rational>> squareRoot(Expansion square);

  // Since the last call: the atoms that were met and not multiplied out, and those that were met in a divisor. What was
  // given is defined where all of the first kind are, and none of the second is zero.
  struct Conditions {
    std::set<NodeId> defined;
    std::set<NodeId> nonzero;
  };
  Conditions takeConditions();
  // Returns whether any work is left.
  bool spend(std::size_t monomials);

 private:
  [[nodiscard]] std::optional<NodeId> sumToOpen(const Factors& factors, Depth depth) const;
  bool addOpened(Expansion& total, const Factors& others, const Rational& coefficient, NodeId sum);

  Graph& graph_;
  std::size_t monomials_left_;
  std::map<NodeId, std::pair<Rational, NodeId>> atoms_of_sums_;
  std::map<NodeId, Expansion> opened_;
  Conditions conditions_;
};

}  // namespace polybb
