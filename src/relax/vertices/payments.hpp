#pragma once

#include "numeric/dense.hpp"
#include "structure/vertices/bernstein.hpp"

namespace polybb {

// Pays for the negative Bernstein coefficients of P - level * Q from the positive ones, by taking off polynomials that
// are not negative on the feasible part of the simplex:
//   price * stem * slack, for a row, with price >= 0;
//   root * (a linear form in the weights)^2.
// The bound holds for any prices and forms. Needs RoundUpward.
class Payments {
 public:
  // Both must outlive it.
  Payments(const MultiIndices& indices, const Vertices& vertices) : indices_(indices), vertices_(vertices) {}

  // Takes nothing off, on the simplex that the vertices now describe.
  void clear() { spent_.assign(indices_.count(vertices_.count), 0); }
  void payByRow(std::size_t stem, std::size_t row, double price);
  // `forms` has a row and a column for each vertex.
  void payBySquares(std::size_t root, const dense::Matrix& forms);

  // A number that P / Q is below at no feasible point of the simplex. It reaches `level` if all debts are paid.
  [[nodiscard]] double bound(const BernsteinQuotient& quotient, double level) const;

 private:
  const MultiIndices& indices_;
  const Vertices& vertices_;
  std::vector<double> spent_;  // at least the coefficient of each monomial in what is taken off
  dense::Matrix squares_;
};

}  // namespace polybb
