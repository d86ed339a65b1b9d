#pragma once

#include "numeric/dense.hpp"

namespace polybb {

// An orthonormal basis of the span of some rows. Approximate: no proof depends on it.
class RowSpace {
 public:
  void assign(const dense::Matrix& rows, std::size_t count, std::size_t size);

  // The shortest vector whose products with the rows are `levels`.
  [[nodiscard]] dense::Vector solve(const dense::Vector& levels) const;

  // Leaves the symmetric matrix as it is on the rows' null space, gives it `curvature` across that, and uncouples the
  // two. This takes row * slope' + slope * row' off it for each row; `slopes`, unless null, gets those.
  void decouple(dense::Matrix& matrix, double curvature, dense::Matrix* slopes = nullptr) const;

 private:
  std::size_t count_ = 0;
  std::size_t size_ = 0;
  std::size_t rank_ = 0;
  dense::Matrix normals_;
  dense::Matrix mixtures_;  // each normal as a combination of the rows
};

}  // namespace polybb
