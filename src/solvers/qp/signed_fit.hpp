#pragma once

#include <optional>

#include "solvers/qp/sparse_ldl.hpp"

namespace polybb {

// Minimizes |goal - sum of weight * row|^2 + sum of penalty * weight^2, over weights of given signs.
struct SignedFit {
  struct Weight {
    int sign = 0;  // 0 allows both
    double penalty = 0;
  };
  std::vector<double> goal;          // its largest entry is about 1
  std::vector<SparseEntry> entries;  // each row has a length of about 1
  std::vector<Weight> weights;       // one for each row

  // Of several solutions it prefers a short one. It proves nothing, and stops early with a poorer fit rather than
  // exceed `most_work` operations. Nothing if that is too little to begin.
  [[nodiscard]] std::optional<std::vector<double>> solve(double most_work) const;
};

}  // namespace polybb
