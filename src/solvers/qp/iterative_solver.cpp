#define EIGEN_MPL2_ONLY
#define EIGEN_DONT_PARALLELIZE
#include "solvers/qp/iterative_solver.hpp"

#include <Eigen/IterativeLinearSolvers>
// That header must come first.
#include <unsupported/Eigen/src/IterativeSolvers/MINRES.h>

#include "numeric/rounding.hpp"
#include "tuning/points.hpp"

namespace polybb {

struct IterativeSolver::Scaled {
  Eigen::SparseMatrix<double> matrix;
  Eigen::VectorXd factors;
};

// The scaling gives a unit diagonal to the positive part, and to its Schur complement if that part is diagonal.
IterativeSolver::IterativeSolver(std::size_t positives, std::span<const SparseEntry> entries,
                                 std::span<const double> diagonal)
    : scaled_(std::make_unique<Scaled>()) {
  const RoundToNearest nearest;
  const auto size = static_cast<int>(diagonal.size());
  Eigen::VectorXd& factors = scaled_->factors = Eigen::Map<const Eigen::VectorXd>(diagonal.data(), size).cwiseAbs();
  for (const auto& [row, column, value] : entries) {
    const auto [first, second] = std::minmax(row, column);
    if (first < positives && second >= positives) factors[second] += value * value / factors[first];
  }
  factors = factors.cwiseSqrt().cwiseInverse();
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(diagonal.size() + 2 * entries.size());
  for (int k = 0; k < size; ++k) triplets.emplace_back(k, k, diagonal[k] * factors[k] * factors[k]);
  for (const auto& [row, column, value] : entries) {
    triplets.emplace_back(row, column, value * factors[row] * factors[column]);
    triplets.emplace_back(column, row, value * factors[row] * factors[column]);
  }
  scaled_->matrix.resize(size, size);
  scaled_->matrix.setFromTriplets(triplets.begin(), triplets.end());
}

IterativeSolver::~IterativeSolver() = default;

void IterativeSolver::solve(std::span<double> x, Watchdog& watchdog) const {
  const Eigen::SparseMatrix<double>& matrix = scaled_->matrix;
  const auto work = static_cast<double>(matrix.nonZeros() + 5 * matrix.rows());
  const double steps = std::min(tuning::kMostIterativeSteps, tuning::kMostIterativeWork / work);
  watchdog.poll(static_cast<std::size_t>(steps * work));
  const RoundToNearest nearest;
  Eigen::MINRES<Eigen::SparseMatrix<double>, Eigen::Lower | Eigen::Upper> solver(matrix);
  solver.setTolerance(tuning::kAccuracyOfIterativeSolve).setMaxIterations(static_cast<Eigen::Index>(steps));
  Eigen::Map<Eigen::VectorXd> vector(x.data(), matrix.rows());
  const Eigen::VectorXd right = vector.cwiseProduct(scaled_->factors);
  vector = solver.solve(right).eval().cwiseProduct(scaled_->factors);
}

}  // namespace polybb
