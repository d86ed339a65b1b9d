#pragma once

#include <map>
#include <span>
#include <vector>

#include "numeric/packed.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// A sparse polynomial, stored with all divisors of its monomials so that it can be expanded about any centre.
class Polynomial {
 public:
  // Variables in ascending order, each as often as its exponent says.
  using Monomial = std::vector<std::uint32_t>;

  // The monomial parent * variable. Node 0 is the constant and node 1 + i is variable i; the others follow by degree.
  struct Node {
    std::uint32_t parent = 0;
    std::uint32_t variable = 0;
    bool is_square = false;  // every exponent is even
  };
  // The monomial `from` divided by a variable whose exponent in it is `exponent`.
  struct Division {
    std::uint32_t from;
    std::uint32_t to;
    std::uint32_t exponent;
  };

  // Whether the expansion of this monomial is small enough.
  static bool admits(const Monomial& monomial);

  Polynomial() = default;
  Polynomial(const std::map<Monomial, Interval>& terms, std::size_t variable_count, Watchdog& watchdog);

  [[nodiscard]] std::size_t variableCount() const { return divisions_.size(); }
  [[nodiscard]] std::size_t termCount() const { return term_count_; }
  [[nodiscard]] std::span<const Node> nodes() const { return nodes_; }
  [[nodiscard]] std::span<const Packed> coefficients() const { return coefficients_; }
  [[nodiscard]] std::size_t firstCubic() const { return first_cubic_; }
  // By descending exponent.
  [[nodiscard]] std::span<const Division> divisionsBy(std::size_t variable) const { return divisions_[variable]; }
  [[nodiscard]] bool isQuadratic() const { return first_cubic_ == nodes_.size(); }
  [[nodiscard]] bool isLinearIn(std::size_t variable) const { return exponent_of_[variable] <= 1; }

  // Encloses the coefficients in x - centre. Needs RoundUpward.
  void shiftTo(std::span<const double> centre, std::vector<Packed>& shifted) const;

 private:
  std::size_t term_count_ = 0;
  std::vector<Node> nodes_;
  std::size_t first_cubic_ = 0;
  std::vector<std::vector<Division>> divisions_;
  std::vector<std::uint32_t> exponent_of_;  // the highest
  std::vector<Packed> coefficients_;
};

}  // namespace polybb
