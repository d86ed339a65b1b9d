#define EIGEN_MPL2_ONLY
#define EIGEN_DONT_PARALLELIZE
#include "solvers/qp/sparse_ldl.hpp"

#include <Eigen/SparseCholesky>
#include <algorithm>

#include "numeric/dense.hpp"
#include "numeric/rounding.hpp"

namespace polybb {
namespace {

// The minimum-degree order, with far longer rows than the others put last. They would end there anyway, and would make
// the ordering, which no limit can interrupt, take quadratic time.
struct LongRowsLast {
  using PermutationType = Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int>;

  void operator()(const Eigen::SparseMatrix<double>& symmetric, PermutationType& order) const {
    constexpr Eigen::Index kLeastLength = 100;
    constexpr Eigen::Index kTimesTheMean = 20;
    const Eigen::Index longest = kLeastLength + kTimesTheMean * symmetric.nonZeros() / (symmetric.cols() + 1);
    const auto is_short = [&](Eigen::Index k) { return symmetric.innerVector(k).nonZeros() <= longest; };
    Eigen::SparseMatrix<double> rest = symmetric;
    rest.prune(
        [&](Eigen::Index i, Eigen::Index j, double /*value*/) { return i == j || (is_short(i) && is_short(j)); });
    Eigen::AMDOrdering<int>()(rest, order);
    std::stable_partition(order.indices().begin(), order.indices().end(), is_short);
  }
};

}  // namespace

struct SparseLdl::State : Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>, Eigen::Lower, LongRowsLast> {
  [[nodiscard]] const auto& columnCounts() const { return m_nonZerosPerCol; }

  // The same factors as factorize() gives, by dense dot products, which are several times faster on a nearly full
  // pattern. That function must have laid out the pattern once.
  bool refactorDensely() {
    const Eigen::Index size = matrix.cols();
    rows.setZero(size, size);
    for (Eigen::Index column = 0; column < size; ++column) {
      for (Eigen::SparseMatrix<double>::InnerIterator entry(matrix, column); entry; ++entry) {
        const auto [first, second] = std::minmax(m_P.indices()[column], m_P.indices()[entry.row()]);
        rows[second][first] = entry.value();
      }
    }
    dense::Vector scaled(rows.width());
    for (Eigen::Index k = 0; k < size; ++k) {
      const std::size_t width = dense::padded(k);
      for (Eigen::Index j = 0; j < k; ++j) scaled[j] = rows[k][j] * m_diag[j];
      m_diag[k] = rows[k][k] - dense::dot(rows[k], scaled.data(), width);
      if (m_diag[k] == 0) return false;
      for (Eigen::SparseMatrix<double>::InnerIterator entry(m_matrix, k); entry; ++entry) {
        double* row = rows[entry.row()];
        entry.valueRef() = row[k] = (row[k] - dense::dot(row, scaled.data(), width)) / m_diag[k];
      }
    }
    return true;
  }

  Eigen::SparseMatrix<double> matrix;  // its lower triangle, so each column begins on the diagonal
  dense::Matrix rows;
  bool has_pattern = false;
  std::vector<double*> places;  // of the entries
};

SparseLdl::SparseLdl(std::size_t size, std::span<const SparseEntry> entries) : state_(std::make_unique<State>()) {
  const RoundToNearest nearest;
  const auto count = static_cast<int>(size);
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(size + entries.size());
  for (int i = 0; i < count; ++i) triplets.emplace_back(i, i, 1);
  for (const auto& [row, column, value] : entries)
    triplets.emplace_back(std::max(row, column), std::min(row, column), value);
  state_->matrix.resize(count, count);
  state_->matrix.setFromTriplets(triplets.begin(), triplets.end());
  state_->analyzePattern(state_->matrix);
}

SparseLdl::~SparseLdl() = default;

double SparseLdl::work() const { return state_->columnCounts().cast<double>().squaredNorm(); }

std::size_t SparseLdl::entryCount() const { return state_->columnCounts().cast<std::size_t>().sum(); }

void SparseLdl::setEntries(std::span<const SparseEntry> entries) {
  for (const auto& [row, column, value] : entries.subspan(state_->places.size()))
    state_->places.push_back(&state_->matrix.coeffRef(std::max(row, column), std::min(row, column)));
  state_->matrix.coeffs().setZero();
  for (std::size_t k = 0; k < entries.size(); ++k) *state_->places[k] += entries[k].value;
}

std::size_t SparseLdl::negativePivots() const { return (state_->vectorD().array() < 0).count(); }

bool SparseLdl::factor(std::span<const double> diagonal) {
  const RoundToNearest nearest;
  Eigen::SparseMatrix<double>& matrix = state_->matrix;
  for (std::size_t i = 0; i < diagonal.size(); ++i) matrix.valuePtr()[matrix.outerIndexPtr()[i]] = diagonal[i];
  constexpr double kLeastDenseShare = 0.1;  // of the cube of the size, of which a full pattern takes a third
  if (state_->has_pattern && work() > kLeastDenseShare * std::pow(static_cast<double>(diagonal.size()), 3))
    return state_->refactorDensely() && state_->vectorD().allFinite();
  state_->factorize(matrix);
  state_->has_pattern = state_->info() == Eigen::Success;
  return state_->has_pattern && state_->vectorD().allFinite();
}

void SparseLdl::solve(std::span<double> x) const {
  const RoundToNearest nearest;
  Eigen::Map<Eigen::VectorXd> vector(x.data(), static_cast<Eigen::Index>(x.size()));
  vector = state_->solve(vector).eval();
}

std::vector<double> SparseLdl::pivots() const {
  const Eigen::VectorXd diagonal = state_->vectorD();
  return {diagonal.begin(), diagonal.end()};
}

std::vector<SparseEntry> SparseLdl::lowerEntries() const {
  const Eigen::SparseMatrix<double>& lower = state_->matrixL().nestedExpression();
  std::vector<SparseEntry> entries;
  for (int column = 0; column < lower.outerSize(); ++column) {
    for (Eigen::SparseMatrix<double>::InnerIterator entry(lower, column); entry; ++entry) {
      entries.push_back({static_cast<std::uint32_t>(entry.row()), static_cast<std::uint32_t>(column), entry.value()});
    }
  }
  return entries;
}

std::uint32_t SparseLdl::placeOf(std::uint32_t index) const { return state_->permutationP().indices()[index]; }

}  // namespace polybb
