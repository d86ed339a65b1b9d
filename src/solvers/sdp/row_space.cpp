#include "solvers/sdp/row_space.hpp"

#include <cmath>

#include "tuning/solvers.hpp"

namespace polybb {

// Modified Gram-Schmidt.
void RowSpace::assign(const dense::Matrix& rows, std::size_t count, std::size_t size) {
  count_ = count;
  size_ = size;
  rank_ = 0;
  normals_.reshape(0, size);
  mixtures_.reshape(0, count);
  const std::size_t width = normals_.width();
  for (std::size_t row = 0; row < count; ++row) {
    double* normal = normals_.startRow(rank_);
    double* mixture = mixtures_.startRow(rank_);
    std::copy_n(rows[row], width, normal);
    mixture[row] = 1;
    for (std::size_t k = 0; k < rank_; ++k) {
      const double overlap = dense::dot(normal, normals_[k], width);
      dense::addMultiple(normal, -overlap, normals_[k], width);
      dense::addMultiple(mixture, -overlap, mixtures_[k], mixtures_.width());
    }
    const double length = std::sqrt(dense::dot(normal, normal, width));
    if (!(length > tolerances::kSdpDependentRow)) continue;
    for (std::size_t j = 0; j < size; ++j) normal[j] /= length;
    for (std::size_t r = 0; r <= row; ++r) mixture[r] /= length;
    ++rank_;
  }
}

dense::Vector RowSpace::solve(const dense::Vector& levels) const {
  dense::Vector solution(normals_.width());
  for (std::size_t k = 0; k < rank_; ++k) {
    const double level = dense::dot(mixtures_[k], levels.data(), mixtures_.width());
    dense::addMultiple(solution.data(), level, normals_[k], solution.size());
  }
  return solution;
}

// For a normal e and its image h, the slope h - (e . h + curvature) e / 2 makes e an eigenvector, and the normals
// before it stay so.
void RowSpace::decouple(dense::Matrix& matrix, double curvature, dense::Matrix* slopes) const {
  const std::size_t width = normals_.width();
  if (slopes != nullptr) slopes->setZero(count_, size_);
  dense::Vector slope(width);
  for (std::size_t k = 0; k < rank_; ++k) {
    const double* normal = normals_[k];
    dense::multiply(slope.data(), matrix[0], size_, normal, width);
    dense::addMultiple(slope.data(), -0.5 * (dense::dot(slope.data(), normal, width) + curvature), normal, width);
    dense::addOuter(matrix[0], size_, -1, normal, slope.data(), width);
    dense::addOuter(matrix[0], size_, -1, slope.data(), normal, width);
    if (slopes != nullptr) dense::addOuter((*slopes)[0], count_, 1, mixtures_[k], slope.data(), width);
  }
}

}  // namespace polybb
