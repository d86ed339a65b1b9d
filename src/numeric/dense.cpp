#include "numeric/dense.hpp"

#include <cmath>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define POLYBB_PER_PROCESSOR [[gnu::target_clones("avx2", "default")]]
#else
#define POLYBB_PER_PROCESSOR
#endif

namespace polybb::dense {
namespace {

using Four [[gnu::vector_size(32), gnu::aligned(8), gnu::may_alias]] = double;

[[gnu::always_inline]] inline Four& at(double* x) { return *reinterpret_cast<Four*>(x); }
[[gnu::always_inline]] inline const Four& at(const double* x) { return *reinterpret_cast<const Four*>(x); }

[[gnu::always_inline]] inline double inlineDot(const double* x, const double* y, std::size_t width) {
  Four sum{};
  for (std::size_t j = 0; j < width; j += 4) sum += at(x + j) * at(y + j);
  return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

[[gnu::always_inline]] inline void inlineAdd(double* y, double factor, const double* x, std::size_t width) {
  for (std::size_t j = 0; j < width; j += 4) at(y + j) += factor * at(x + j);
}

}  // namespace

POLYBB_PER_PROCESSOR double dot(const double* x, const double* y, std::size_t width) { return inlineDot(x, y, width); }

POLYBB_PER_PROCESSOR double sumOfMagnitudes(const double* x, std::size_t width) {
  Four sum{};
  for (std::size_t j = 0; j < width; j += 4) sum += at(x + j) < 0 ? -at(x + j) : at(x + j);
  return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

POLYBB_PER_PROCESSOR void addMultiple(double* y, double factor, const double* x, std::size_t width) {
  inlineAdd(y, factor, x, width);
}

POLYBB_PER_PROCESSOR void multiply(double* products, const double* rows, std::size_t count, const double* x,
                                   std::size_t width) {
  for (std::size_t i = 0; i < count; ++i) products[i] = inlineDot(rows + i * width, x, width);
}

POLYBB_PER_PROCESSOR void combine(double* y, const double* factors, const double* rows, std::size_t count,
                                  std::size_t width) {
  for (std::size_t j = 0; j < width; j += 4) {
    Four sum{};
    for (std::size_t i = 0; i < count; ++i) sum += factors[i] * at(rows + i * width + j);
    at(y + j) = sum;
  }
}

POLYBB_PER_PROCESSOR void addOuter(double* rows, std::size_t count, double scale, const double* factors,
                                   const double* x, std::size_t width) {
  for (std::size_t i = 0; i < count; ++i) {
    if (factors[i] != 0) inlineAdd(rows + i * width, scale * factors[i], x, width);
  }
}

POLYBB_PER_PROCESSOR bool conjugateBasis(Matrix& matrix, std::size_t size, const double* floors, double* raised,
                                         Matrix& inverse_factor) {
  const std::size_t width = matrix.width();
  inverse_factor.setZero(size, size);
  for (std::size_t i = 0; i < size; ++i) {
    const double* row = matrix[i];
    double pivot = row[i];
    if (raised != nullptr) raised[i] = 0;
    if (!(pivot >= floors[i])) {
      if (raised == nullptr || std::isnan(pivot)) return false;
      raised[i] = floors[i] - pivot;
      pivot = floors[i];
    }
    double* direction = inverse_factor[i];
    direction[i] = 1;
    const std::size_t used = padded(i + 1);
    const double reciprocal = 1 / pivot;
    for (std::size_t below = i + 1; below < size; ++below) {
      if (row[below] == 0) continue;
      const double factor = -row[below] * reciprocal;
      const std::size_t from = below / 4 * 4;
      inlineAdd(matrix[below] + from, factor, row + from, width - from);
      inlineAdd(inverse_factor[below], factor, direction, used);
    }
    const double length = std::sqrt(reciprocal);
    for (std::size_t j = 0; j < used; j += 4) at(direction + j) *= length;
  }
  return true;
}

}  // namespace polybb::dense
