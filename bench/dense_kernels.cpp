// Our dense kernels beside Eigen and OpenBLAS. Run it with OPENBLAS_NUM_THREADS=1.
#include <benchmark/benchmark.h>
#include <cblas.h>

#include <Eigen/Cholesky>

#include "numeric/dense.hpp"

// NOLINTBEGIN(readability-identifier-naming): LAPACK's names.
extern "C" void dpotrf_(const char* triangle, const int* size, double* matrix, const int* stride, int* status);
extern "C" void dtrtri_(const char* triangle, const char* unit, const int* size, double* matrix, const int* stride,
                        int* status);
// NOLINTEND(readability-identifier-naming)

namespace polybb {
namespace {

using EigenRows = Eigen::Map<Eigen::Matrix<double, -1, -1, Eigen::RowMajor>, 0, Eigen::OuterStride<>>;
using EigenVector = Eigen::Map<Eigen::VectorXd>;

// A positive definite matrix and two vectors, which all three libraries use in place.
struct Operands {
  explicit Operands(int count) : size(count), width(static_cast<int>(dense::padded(count))), floors(width, 1e-9) {
    matrix.setZero(size, size);
    inverse.setZero(size, size);
    dense::setZero(x, size);
    dense::setZero(y, size);
    for (int i = 0; i < size; ++i) {
      x[i] = 1.0 / (i + 1);
      for (int j = 0; j < size; ++j) matrix[i][j] = 1.0 / (i + j + 1) + (i == j ? 1 : 0);
    }
  }
  [[nodiscard]] EigenRows map(dense::Matrix& rows) const { return {rows[0], size, size, {width}}; }
  [[nodiscard]] EigenVector map(dense::Vector& vector) const { return {vector.data(), size}; }

  int size;
  int width;
  dense::Matrix matrix;
  dense::Matrix work;
  dense::Matrix inverse;
  dense::Vector x;
  dense::Vector y;
  dense::Vector floors;
};

void add(const char* name, void (*kernel)(Operands&)) {
  const auto run = [kernel](benchmark::State& state) {
    Operands operands(static_cast<int>(state.range(0)));
    for ([[maybe_unused]] auto iteration : state) {
      kernel(operands);
      benchmark::ClobberMemory();
    }
  };
  benchmark::RegisterBenchmark(name, run)->Arg(10)->Arg(50)->Arg(200);
}

void addAll() {
  add("dot/ours", [](Operands& o) { o.y[0] = dense::dot(o.x.data(), o.matrix[0], o.width); });
  add("dot/eigen", [](Operands& o) { o.y[0] = o.map(o.x).dot(o.map(o.matrix).row(0)); });
  add("dot/openblas", [](Operands& o) { o.y[0] = cblas_ddot(o.size, o.x.data(), 1, o.matrix[0], 1); });

  add("axpy/ours", [](Operands& o) { dense::addMultiple(o.y.data(), 0.5, o.x.data(), o.width); });
  add("axpy/eigen", [](Operands& o) { o.map(o.y) += 0.5 * o.map(o.x); });
  add("axpy/openblas", [](Operands& o) { cblas_daxpy(o.size, 0.5, o.x.data(), 1, o.y.data(), 1); });

  add("product/ours", [](Operands& o) { dense::multiply(o.y.data(), o.matrix[0], o.size, o.x.data(), o.width); });
  add("product/eigen", [](Operands& o) { o.map(o.y).noalias() = o.map(o.matrix) * o.map(o.x); });
  add("product/openblas", [](Operands& o) {
    cblas_dgemv(CblasRowMajor, CblasNoTrans, o.size, o.size, 1, o.matrix[0], o.width, o.x.data(), 1, 0, o.y.data(), 1);
  });

  add("transposed/ours", [](Operands& o) { dense::combine(o.y.data(), o.x.data(), o.matrix[0], o.size, o.width); });
  add("transposed/eigen", [](Operands& o) { o.map(o.y).noalias() = o.map(o.matrix).transpose() * o.map(o.x); });
  add("transposed/openblas", [](Operands& o) {
    cblas_dgemv(CblasRowMajor, CblasTrans, o.size, o.size, 1, o.matrix[0], o.width, o.x.data(), 1, 0, o.y.data(), 1);
  });

  add("outer/ours", [](Operands& o) { dense::addOuter(o.matrix[0], o.size, 0.5, o.x.data(), o.x.data(), o.width); });
  add("outer/eigen", [](Operands& o) { o.map(o.matrix).noalias() += 0.5 * o.map(o.x) * o.map(o.x).transpose(); });
  add("outer/openblas", [](Operands& o) {
    cblas_dger(CblasRowMajor, o.size, o.size, 0.5, o.x.data(), 1, o.x.data(), 1, o.matrix[0], o.width);
  });

  add("inverse_factor/ours", [](Operands& o) {
    o.work.assign(o.matrix, o.size);
    dense::conjugateBasis(o.work, o.size, o.floors.data(), nullptr, o.inverse);
  });
  add("inverse_factor/eigen", [](Operands& o) {
    o.map(o.inverse) = o.map(o.matrix).llt().matrixL().solve(Eigen::MatrixXd::Identity(o.size, o.size));
  });
  add("inverse_factor/openblas", [](Operands& o) {
    int status = 0;
    o.work.assign(o.matrix, o.size);
    dpotrf_("L", &o.size, o.work[0], &o.width, &status);
    dtrtri_("L", "N", &o.size, o.work[0], &o.width, &status);
  });
}

}  // namespace
}  // namespace polybb

int main(int argc, char** argv) {
  polybb::addAll();
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
