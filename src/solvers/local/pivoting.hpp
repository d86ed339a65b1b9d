#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "proof/krawczyk.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// A well-conditioned square part of a sparse matrix, as large as it has, and its LU factors. It proves nothing.
class SquarePart {
 public:
  struct Pivot {
    std::uint32_t row;
    std::uint32_t column;
  };

  // No row has a column twice. Columns with more room are preferred: a pivot has at least `share` of the largest
  // product of an entry and its room in its row. Rows of lower rank come first, so the others are left over.
  SquarePart(const std::vector<SparseVector>& rows, std::span<const std::uint8_t> ranks, std::span<const double> rooms,
             double share, Watchdog& watchdog);

  // They number the part's rows and columns for the two calls below.
  [[nodiscard]] const std::vector<Pivot>& pivots() const { return pivots_; }
  void solve(std::span<double> x) const;
  // It takes time in what the row depends on, and lives until the next call.
  const SparseVector& rowOfInverse(std::size_t k);

 private:
  class Elimination;

  std::vector<Pivot> pivots_;
  std::vector<double> diagonal_;
  std::vector<SparseVector> lower_;  // by rows, both without the diagonal
  std::vector<SparseVector> upper_;
  SparseVector row_;
  std::vector<double> values_;        // zero between calls
  std::vector<std::uint64_t> marks_;  // a bit for each of those
};

}  // namespace polybb
