#pragma once

#include "solvers/qp/sparse_ldl.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Eigen's MINRES, for a quasi-definite system whose factors would be too dense. It proves nothing, and works in any
// rounding mode.
class IterativeSolver {
 public:
  // As for SparseLdl. The positive part of the diagonal comes first, and has `positives` entries.
  IterativeSolver(std::size_t positives, std::span<const SparseEntry> entries, std::span<const double> diagonal);
  IterativeSolver(const IterativeSolver&) = delete;
  IterativeSolver& operator=(const IterativeSolver&) = delete;
  ~IterativeSolver();

  // Roughly; the caller refines.
  void solve(std::span<double> x, Watchdog& watchdog) const;

 private:
  struct Scaled;
  std::unique_ptr<Scaled> scaled_;
};

}  // namespace polybb
