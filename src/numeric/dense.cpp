#include "numeric/dense.hpp"

#include <array>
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

// Independent chains of additions, enough to hide their latency.
constexpr std::size_t kChains = 4;

[[gnu::always_inline]] inline double totalOf(const Four& sum) { return (sum[0] + sum[2]) + (sum[1] + sum[3]); }

[[gnu::always_inline]] inline double inlineDot(const double* x, const double* y, std::size_t width) {
  Four sum{};
  std::size_t j = 0;
  for (; j + 16 <= width; j += 16) {
    sum += (at(x + j) * at(y + j) + at(x + j + 4) * at(y + j + 4)) +
           (at(x + j + 8) * at(y + j + 8) + at(x + j + 12) * at(y + j + 12));
  }
  for (; j < width; j += 4) sum += at(x + j) * at(y + j);
  return totalOf(sum);
}

[[gnu::always_inline]] inline void inlineAdd(double* y, double factor, const double* x, std::size_t width) {
  for (std::size_t j = 0; j < width; j += 4) at(y + j) += factor * at(x + j);
}

// The same as adding the multiples of kChains consecutive rows one by one, in one pass over `y`.
[[gnu::always_inline]] inline void addRows(double* y, const double* factors, const double* rows, std::size_t stride,
                                           std::size_t from, std::size_t to) {
  const double a = factors[0];
  const double b = factors[1];
  const double c = factors[2];
  const double d = factors[3];
  for (std::size_t j = from; j < to; j += 4) {
    at(y + j) = at(y + j) + a * at(rows + j) + b * at(rows + stride + j) + c * at(rows + 2 * stride + j) +
                d * at(rows + 3 * stride + j);
  }
}

}  // namespace

POLYBB_PER_PROCESSOR double dot(const double* x, const double* y, std::size_t width) { return inlineDot(x, y, width); }

POLYBB_PER_PROCESSOR double sumOfMagnitudes(const double* x, std::size_t width) {
  Four sum{};
  for (std::size_t j = 0; j < width; j += 4) sum += at(x + j) < 0 ? -at(x + j) : at(x + j);
  return totalOf(sum);
}

POLYBB_PER_PROCESSOR void addMultiple(double* y, double factor, const double* x, std::size_t width) {
  inlineAdd(y, factor, x, width);
}

POLYBB_PER_PROCESSOR void multiply(double* products, const double* rows, std::size_t count, const double* x,
                                   std::size_t width) {
  std::size_t i = 0;
  for (; i + kChains <= count; i += kChains) {
    Four sums[kChains]{};  // a template would drop the attributes
    for (std::size_t j = 0; j < width; j += 4) {
      for (std::size_t k = 0; k < kChains; ++k) sums[k] += at(rows + (i + k) * width + j) * at(x + j);
    }
    for (std::size_t k = 0; k < kChains; ++k) products[i + k] = totalOf(sums[k]);
  }
  for (; i < count; ++i) products[i] = inlineDot(rows + i * width, x, width);
}

POLYBB_PER_PROCESSOR void combine(double* y, const double* factors, const double* rows, std::size_t count,
                                  std::size_t width) {
  std::size_t j = 0;
  for (; j + 4 * kChains <= width; j += 4 * kChains) {
    Four sums[kChains]{};
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t k = 0; k < kChains; ++k) sums[k] += factors[i] * at(rows + i * width + j + 4 * k);
    }
    for (std::size_t k = 0; k < kChains; ++k) at(y + j + 4 * k) = sums[k];
  }
  for (; j < width; j += 4) {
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

// Pivots go in panels, so that each row below a panel is read and written once for all of them.
POLYBB_PER_PROCESSOR bool conjugateBasis(Matrix& matrix, std::size_t size, const double* floors, double* raised,
                                         Matrix& inverse_factor) {
  const std::size_t width = matrix.width();
  inverse_factor.setZero(size, size);
  for (std::size_t first = 0; first < size; first += kChains) {
    const std::size_t end = std::min(size, first + kChains);
    const std::size_t used = first + kChains;
    std::array<double, kChains> reciprocals{};
    for (std::size_t i = first; i < end; ++i) {
      const double* row = matrix[i];
      double pivot = row[i];
      if (raised != nullptr) raised[i] = 0;
      if (!(pivot >= floors[i])) {
        if (raised == nullptr || std::isnan(pivot)) return false;
        raised[i] = floors[i] - pivot;
        pivot = floors[i];
      }
      inverse_factor[i][i] = 1;
      reciprocals[i - first] = 1 / pivot;
      for (std::size_t below = i + 1; below < end; ++below) {
        if (row[below] == 0) continue;
        const double factor = -row[below] * reciprocals[i - first];
        inlineAdd(matrix[below] + first, factor, row + first, width - first);
        inlineAdd(inverse_factor[below], factor, inverse_factor[i], used);
      }
    }
    for (std::size_t below = end; below < size; ++below) {
      std::array<double, kChains> factors{};
      for (std::size_t k = 0; k < kChains; ++k) factors[k] = -matrix[first + k][below] * reciprocals[k];
      if (factors == decltype(factors){}) continue;
      addRows(matrix[below], factors.data(), matrix[first], width, below / 4 * 4, width);
      addRows(inverse_factor[below], factors.data(), inverse_factor[first], width, 0, used);
    }
    for (std::size_t i = first; i < end; ++i) {
      const double length = std::sqrt(reciprocals[i - first]);
      for (std::size_t j = 0; j < used; j += 4) at(inverse_factor[i] + j) *= length;
    }
  }
  return true;
}

}  // namespace polybb::dense
