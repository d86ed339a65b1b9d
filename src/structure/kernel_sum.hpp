#pragma once

#include <optional>

#include "expr/graph.hpp"
#include "numeric/interval.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// A trend of degree two or less, plus the sum of weight * exp(offset + slope . x - s(x)), with one quadratic form s for
// all terms. Gaussian kernels of one shape are such terms. Each interval holds one exact number.
struct KernelSum {
  struct Kernel {
    Interval weight;
    Interval offset;
    Box slope;
  };
  struct Monomial {
    std::uint32_t first;
    std::uint32_t second;
    Interval coefficient;
  };

  Interval constant;  // these three are the trend
  Box slope;
  std::vector<Monomial> products;
  std::vector<Kernel> kernels;
  std::vector<Monomial> shape;  // s; no pair of variables comes twice
};

// If the whole formula is such a sum. It is then defined everywhere. Needs RoundUpward.
std::optional<KernelSum> findKernelSum(const Formula& formula, std::size_t variable_count, Watchdog& watchdog);

}  // namespace polybb
