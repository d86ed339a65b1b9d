#include "solvers/qp/sum_of_squares.hpp"

#include <cmath>

#include "numeric/dense.hpp"
#include "tuning/linear.hpp"

namespace polybb {
namespace {

using SquareMatrix = std::vector<std::vector<double>>;

// Maximizes the sum of the diagonal's entries, each relative to the matrix's own, with the barrier ln det(matrix - d).
// Raising entry i by t multiplies that determinant by 1 - t * inverse[i][i], so each entry's best step is explicit.
void takeDiagonal(SquareMatrix& matrix, const std::vector<bool>& is_wanted, Watchdog& watchdog) {
  const std::size_t size = matrix.size();
  dense::Matrix work;
  dense::Matrix factor;
  dense::Vector floors;
  work.setZero(size, size);
  dense::setZero(floors, size);
  for (std::size_t i = 0; i < size; ++i) {
    std::ranges::copy(matrix[i], work[i]);
    floors[i] = tolerances::kLeastPivotForDiagonal * matrix[i][i];
  }
  if (!dense::conjugateBasis(work, size, floors.data(), nullptr, factor)) return;
  dense::Matrix& inverse = work;
  inverse.setZero(size, size);
  for (std::size_t k = 0; k < size; ++k) dense::addOuter(inverse[0], size, 1, factor[k], factor[k], inverse.width());
  std::vector<double> taken(size);
  std::vector<double> first(size);
  for (std::size_t i = 0; i < size; ++i) first[i] = 1 / inverse[i][i];
  dense::Vector row;
  double barrier = 1;
  for (int sweep = 0; sweep < tolerances::kSweepsForDiagonal; ++sweep) {
    barrier *= tolerances::kFallOfDiagonalBarrier;
    for (std::size_t i = 0; i < size; ++i) {
      if (!is_wanted[i]) continue;
      watchdog.poll(size * size);
      const double step = std::max(1 / inverse[i][i] - barrier * first[i], -taken[i]);
      taken[i] += step;
      row.assign(inverse[i], inverse[i] + inverse.width());
      dense::addOuter(inverse[0], size, step / (1 - step * row[i]), row.data(), row.data(), inverse.width());
    }
  }
  for (std::size_t i = 0; i < size; ++i) matrix[i][i] -= taken[i];
}

}  // namespace

// Cholesky's method, which takes the pivot that has kept the largest share of its first size.
std::optional<SquareMatrix> guessSumOfSquares(SquareMatrix matrix, const std::vector<bool>& wants_diagonal,
                                              Watchdog& watchdog) {
  const std::size_t size = matrix.size();
  std::vector<double> roots(size);
  for (std::size_t i = 0; i < size; ++i) {
    if (!(matrix[i][i] > 0)) return std::nullopt;
    roots[i] = std::sqrt(matrix[i][i]);
  }
  if (std::ranges::count(wants_diagonal, true) > 0) takeDiagonal(matrix, wants_diagonal, watchdog);
  const auto share = [&](std::size_t i, std::size_t j) { return matrix[i][j] / (roots[i] * roots[j]); };
  SquareMatrix forms;
  while (true) {
    std::size_t pivot = 0;
    for (std::size_t i = 1; i < size; ++i) pivot = share(i, i) > share(pivot, pivot) ? i : pivot;
    if (!(share(pivot, pivot) > tolerances::kLeastPivotOfSquares)) break;
    watchdog.poll(size * size);
    std::vector<double>& form = forms.emplace_back(matrix[pivot]);
    const double root = std::sqrt(form[pivot]);
    for (double& entry : form) entry /= root;
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j)
        matrix[i][j] = i == pivot || j == pivot ? 0 : matrix[i][j] - form[i] * form[j];
    }
  }
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) {
      if (!(std::abs(share(i, j)) <= 2 * tolerances::kLeastPivotOfSquares)) return std::nullopt;
    }
  }
  return forms;
}

}  // namespace polybb
