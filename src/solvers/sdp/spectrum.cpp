#include "solvers/sdp/spectrum.hpp"

#include <cmath>
#include <random>

#include "tuning/solvers.hpp"

namespace polybb {

// Clears row `last` but for its last two entries, and leaves the block before it.
void Spectrum::reflect(std::size_t last) {
  double* v = reflectors_[last];
  diagonal_[last] = work_[last][last];
  std::copy_n(work_[last], last, v);
  const std::size_t width = dense::padded(last);
  if (const std::size_t wider = work_.width(); width < wider) {
    work_.reshape(last, last);
    for (std::size_t i = 1; i < last; ++i) std::copy_n(work_[0] + i * wider, width, work_[i]);
  }
  const double length = std::sqrt(dense::dot(v, v, width));
  if (!(length > tolerances::kLeastScale)) {
    std::fill_n(v, last, 0.0);
    return;
  }
  beside_[last] = -std::copysign(length, v[last - 1]);
  v[last - 1] -= beside_[last];
  const double scale = 1 / std::sqrt(length * std::abs(v[last - 1]));
  for (std::size_t j = 0; j < last; ++j) v[j] *= scale;
  std::ranges::fill(image_, 0.0);
  dense::multiply(image_.data(), work_[0], last, v, width);
  dense::addMultiple(image_.data(), -0.5 * dense::dot(image_.data(), v, width), v, width);
  dense::addOuter(work_[0], last, -1, v, image_.data(), width);
  dense::addOuter(work_[0], last, -1, image_.data(), v, width);
}

void Spectrum::assign(const dense::Matrix& matrix, std::size_t order) {
  order_ = order;
  work_.assign(matrix, order);
  reflectors_.setZero(order, order);
  dense::setZero(image_, order);
  diagonal_.resize(order);
  beside_.assign(order + 1, 0.0);
  for (std::size_t last = order - 1; last > 0; --last) reflect(last);
  diagonal_[0] = work_[0][0];
  norm_ = tolerances::kLeastScale;
  for (std::size_t k = 0; k < order; ++k) {
    norm_ = std::max(norm_, std::abs(diagonal_[k]) + std::abs(beside_[k]) + std::abs(beside_[k + 1]));
  }
  for (std::size_t k = 0; k < order; ++k) {
    diagonal_[k] /= norm_;
    beside_[k] /= norm_;
  }
}

// Sturm's count of the eigenvalues below each point. A zero pivot gives an infinite one, which counts rightly.
Spectrum::Lanes Spectrum::countBelow(const Lanes& points) const {
  using Two [[gnu::vector_size(16)]] = double;
  constexpr std::size_t kPairs = kLanes / 2;
  Two places[kPairs];  // a template would drop the attribute
  Two pivots[kPairs];
  Two counts[kPairs]{};
  for (std::size_t j = 0; j < kPairs; ++j) {
    places[j] = Two{points[2 * j], points[2 * j + 1]};
    pivots[j] = Two{1, 1};
  }
  for (std::size_t k = 0; k < order_; ++k) {
    const double square = beside_[k] * beside_[k] + tolerances::kTinyPivot;
#pragma GCC unroll 4
    for (std::size_t j = 0; j < kPairs; ++j) {
      pivots[j] = diagonal_[k] - places[j] - square / pivots[j];
      counts[j] += pivots[j] < 0 ? Two{1, 1} : Two{};
    }
  }
  Lanes below{};
  for (std::size_t j = 0; j < kLanes; ++j) below[j] = counts[j / 2][j % 2];
  return below;
}

// Finds `count` eigenvalues in [low, 1], from the one that has `first` below it. Few eigenvalues get several points
// each, since the lanes cost no more than one.
void Spectrum::bisect(std::size_t first, std::size_t count, double low) {
  values_.assign(count, low);
  for (std::size_t begin = 0; begin < count; begin += kLanes) {
    const std::size_t group = std::min(count - begin, kLanes);
    const std::size_t each = kLanes / group;
    double* const ends = values_.data() + begin;
    double step = 1 - low;
    Lanes points{};
    while (step > 2 * tolerances::kAccuracyOfEigenvalues) {
      step /= static_cast<double>(each + 1);
      for (std::size_t j = 0; j < group; ++j) {
        for (std::size_t k = 0; k < each; ++k) points[j * each + k] = ends[j] + static_cast<double>(k + 1) * step;
      }
      const Lanes below = countBelow(points);
      for (std::size_t j = 0; j < group; ++j) {
        const auto most = static_cast<double>(first + begin + j);
        for (std::size_t k = 0; k < each; ++k) ends[j] += step * static_cast<double>(below[j * each + k] <= most);
      }
    }
    for (std::size_t j = 0; j < group; ++j) ends[j] += 0.5 * step;
  }
}

double Spectrum::leastEigenvalue() {
  bisect(0, 1, -1);
  return (values_[0] - tolerances::kAccuracyOfEigenvalues) * norm_;
}

// Solves with L D L' twice, from random vectors, which equal eigenvalues need to be different.
void Spectrum::iterateInversely() {
  const std::size_t count = values_.size();
  reciprocals_.setZero(order_ + 1, count);
  columns_.setZero(order_ + 2, count);
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): runs must repeat
  for (std::size_t k = 0; k < order_; ++k) {
    for (std::size_t j = 0; j < count; ++j) {
      const double pivot = diagonal_[k] - values_[j] - beside_[k] * beside_[k] * reciprocals_[k][j];
      reciprocals_[k + 1][j] = 1 / (pivot + std::copysign(tolerances::kNoiseOfPivot, pivot));
      columns_[k + 1][j] = static_cast<double>(random()) - 0.5 * std::minstd_rand::modulus;
    }
  }
  for (int pass = 0; pass < 2; ++pass) {
    for (std::size_t k = 1; k < order_; ++k) {
      const double beside = beside_[k];
      for (std::size_t j = 0; j < count; ++j) columns_[k + 1][j] -= beside * reciprocals_[k][j] * columns_[k][j];
    }
    for (std::size_t k = order_; k > 0; --k) {
      const double beside = beside_[k];
      for (std::size_t j = 0; j < count; ++j) {
        columns_[k][j] = (columns_[k][j] - beside * columns_[k + 1][j]) * reciprocals_[k][j];
      }
    }
  }
}

// Leaves them in rows_.
void Spectrum::findEigenvectors() {
  iterateInversely();
  const std::size_t count = values_.size();
  rows_.setZero(count, order_);
  const std::size_t width = rows_.width();
  for (std::size_t j = 0; j < count; ++j) {
    double* row = rows_[j];
    for (std::size_t k = 0; k < order_; ++k) row[k] = columns_[k + 1][j];
    for (std::size_t i = j; i-- > 0 && values_[j] - values_[i] < tolerances::kClusterOfEigenvalues;) {
      dense::addMultiple(row, -dense::dot(row, rows_[i], width), rows_[i], width);
    }
    const double scale = 1 / std::sqrt(dense::dot(row, row, width) + tolerances::kTinyPivot);
    for (std::size_t k = 0; k < order_; ++k) row[k] *= scale;
  }
  for (std::size_t k = 1; k < order_; ++k) {
    dense::multiply(image_.data(), rows_[0], count, reflectors_[k], width);
    dense::addOuter(rows_[0], count, -1, image_.data(), reflectors_[k], width);
  }
}

bool Spectrum::findPositivePart(dense::Matrix& part) {
  const auto negative = static_cast<std::size_t>(countBelow({})[0]);
  const std::size_t count = order_ - negative;
  if (count == 0) {
    part.setZero(order_, order_);
    return false;
  }
  bisect(negative, count, 0);
  findEigenvectors();
  part.reshape(order_, order_);
  for (std::size_t i = 0; i < order_; ++i) {
    for (std::size_t j = 0; j < count; ++j) image_[j] = norm_ * values_[j] * rows_[j][i];
    dense::combine(part[i], image_.data(), rows_[0], count, part.width());
  }
  return true;
}

}  // namespace polybb
