#pragma once

#include <complex>

#include "relax/linear/cut_pool.hpp"
#include "solvers/sdp/spectrum.hpp"
#include "structure/linear/skeleton.hpp"

namespace polybb {

// |sum of conj(v_k) z_k|^2 >= 0, written in the columns of the products z_k conj(z_l). It holds everywhere, for any v.
// For two phasors these are the tangents of a second-order cone. Needs RoundUpward.
CutPool::Cut squareOfCombination(const Skeleton::Clique& clique, std::span<const std::complex<double>> v);

// Guesses such vectors.
class SemidefiniteCuts {
 public:
  // Adds cuts that the columns' `values` violate, and returns how many. If the slots of the incumbent are given, some
  // pass through that point. Only those can prove it optimal, and few of them do so where the relaxation is exact.
  std::size_t separate(const Skeleton& skeleton, std::span<const double> values, std::span<const double> incumbent,
                       CutPool& pool);

 private:
  void takeMatrix(const Skeleton::Clique& clique, std::span<const double> values);
  void project(const Skeleton::Clique& clique, std::span<const double> incumbent);
  bool cut(const Skeleton::Clique& clique, std::span<const double> values, CutPool& pool);

  std::size_t order_ = 0;
  dense::Matrix matrix_;  // a Hermitian A + iB as the real matrix with the rows (A, -B) and (B, A)
  dense::Matrix excess_;
  dense::Vector vector_;
  dense::Vector image_;
  Spectrum spectrum_;
};

}  // namespace polybb
