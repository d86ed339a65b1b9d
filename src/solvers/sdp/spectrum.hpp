#pragma once

#include <array>
#include "numeric/dense.hpp"

namespace polybb {

// Part of the spectrum of a symmetric matrix, by Householder's reduction, bisection and inverse iteration. It is
// several times faster than a library's full decomposition, since few eigenvectors are wanted, and to ten digits only.
// No proof depends on it.
class Spectrum {
 public:
  // Needs order >= 1.
  void assign(const dense::Matrix& matrix, std::size_t order);

  [[nodiscard]] double leastEigenvalue();
  // The nearest positive semidefinite matrix. Returns false if that is zero.
  bool findPositivePart(dense::Matrix& part);

 private:
  static constexpr std::size_t kLanes = 8;
  using Lanes = std::array<double, kLanes>;

  void reflect(std::size_t last);
  [[nodiscard]] Lanes countBelow(const Lanes& points) const;
  void bisect(std::size_t first, std::size_t count, double low);
  void iterateInversely();
  void findEigenvectors();

  std::size_t order_ = 0;
  dense::Matrix work_;
  dense::Matrix reflectors_;  // row k: the v of I - v v', which acts on the first k coordinates
  dense::Vector image_;
  // The tridiagonal matrix, divided by norm_. beside_[k] couples k - 1 and k.
  std::vector<double> diagonal_;
  std::vector<double> beside_;
  double norm_ = 0;

  // One entry or column for each eigenvalue, so that the loops over them are vectorized.
  std::vector<double> values_;
  dense::Matrix reciprocals_;
  dense::Matrix columns_;
  dense::Matrix rows_;
};

}  // namespace polybb
