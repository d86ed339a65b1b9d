#pragma once

#include <map>
#include <span>
#include <vector>

#include "numeric/dense.hpp"
#include "numeric/packed.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// A sparse polynomial that is expanded anew about the centre of every box. Terms that share variables cancel in the
// expansion, which term-by-term intervals never see; and the part up to degree two is kept exactly.
class Polynomial {
 public:
  // Variables in ascending order, each as often as its exponent says.
  using Monomial = std::vector<std::uint32_t>;

  // Whether the expansion of this monomial is small enough.
  static bool admits(const Monomial& monomial);

  Polynomial() = default;
  Polynomial(const std::map<Monomial, Interval>& terms, std::size_t variable_count, Watchdog& watchdog);

  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] bool isQuadratic() const { return first_cubic_ == nodes_.size(); }
  [[nodiscard]] bool isLinearIn(std::size_t variable) const { return exponent_of_[variable] <= 1; }

  // Expands in x - centre. The functions below refer to the box of the last call.
  void expand(const Box& box, std::span<const double> centre, std::span<const double> radius);

  [[nodiscard]] const Interval& range() const { return range_; }
  [[nodiscard]] Interval constant() const { return coefficient(0); }
  [[nodiscard]] Interval linear(std::size_t variable) const { return coefficient(1 + variable); }
  // Calls visit(i, j, coefficient) for the terms (x_i - centre_i) (x_j - centre_j), with i <= j.
  template <class Visitor>
  void forEachQuadratic(Visitor visit) const {
    for (std::size_t m = 1 + variable_count_; m < first_cubic_; ++m) {
      if (reaches_[m] != 0) visit(nodes_[m].parent - 1, nodes_[m].variable, coefficient(m));
    }
  }
  // Of the terms of degree three and more.
  [[nodiscard]] const Interval& remainder() const { return remainder_; }
  // Adds to each variable its share of the remainder's size.
  void shareRemainder(std::span<double> shares) const;

  // The partial derivative on the box; `held` is that on the slice where the variable is at its centre.
  struct Slope {
    Interval anywhere;
    Interval held;
  };
  [[nodiscard]] Slope slope(std::size_t variable) const;
  // The second derivative by two variables, on the box.
  [[nodiscard]] Interval curvature(std::uint32_t i, std::uint32_t j) const;

  // Approximations at any point. The second adds the derivatives to those given.
  double valueNear(std::span<const double> x);
  double addDerivativesNear(std::span<const double> x, dense::Vector& gradient, dense::Matrix& hessian);

 private:
  // The monomial parent * variable. All divisors of the terms are nodes, in order of degree.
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

  [[nodiscard]] Interval coefficient(std::size_t node) const { return shifted_[node].interval(); }
  [[nodiscard]] double sizeOf(std::size_t node) const { return shifted_[node].magnitude(); }
  void shiftTo(std::span<const double> centre);
  [[nodiscard]] Interval termwiseRange(const Box& box);

  std::size_t variable_count_ = 0;
  std::vector<Node> nodes_;
  std::size_t first_cubic_ = 0;
  std::vector<std::vector<Division>> divisions_;  // for each variable, by descending exponent
  std::vector<std::uint32_t> exponent_of_;        // the highest
  std::vector<Packed> original_;
  std::vector<Packed> shifted_;
  std::vector<double> reaches_;  // the largest magnitude of each monomial in x - centre
  std::vector<double> point_values_;
  Box monomial_ranges_;
  Interval range_;
  Interval remainder_;
};

}  // namespace polybb
