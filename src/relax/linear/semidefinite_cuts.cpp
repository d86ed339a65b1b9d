#include "relax/linear/semidefinite_cuts.hpp"

#include "tuning/linear.hpp"

namespace polybb {

// The square is the sum over k and l of conj(v_k) v_l W_kl. Those for (k, l) and (l, k) are conjugate.
CutPool::Cut squareOfCombination(const Skeleton::Clique& clique, std::span<const std::complex<double>> v) {
  CutPool::Cut cut;
  Interval constant(0.0);
  const auto add = [&](const Skeleton::Terms& terms, const Interval& factor) {
    for (const Tape::Term& term : terms) {
      if (magnitude(factor) != 0) cut.terms.push_back({factor * term.coefficient, term.slot});
    }
  };
  auto entry = clique.entries.begin();
  for (std::size_t k = 0; k < v.size(); ++k) {
    for (std::size_t l = 0; l <= k; ++l, ++entry) {
      const double count = l == k ? 1 : 2;
      const Interval real = count * (Interval(v[k].real()) * v[l].real() + Interval(v[k].imag()) * v[l].imag());
      add(entry->real, real);
      add(entry->imaginary, count * (Interval(v[k].imag()) * v[l].real() - Interval(v[k].real()) * v[l].imag()));
      constant += entry->constant * real;
    }
  }
  cut.least = -constant.upper();
  return cut;
}

void SemidefiniteCuts::takeMatrix(const Skeleton::Clique& clique, std::span<const double> values) {
  const std::size_t size = clique.phasors.size();
  order_ = clique.is_complex ? 2 * size : size;
  matrix_.setZero(order_, order_);
  const auto sum_of = [&](const Skeleton::Terms& terms) {
    double sum = 0;
    for (const Tape::Term& term : terms) sum += term.coefficient.upper() * values[term.slot];
    return sum;
  };
  auto entry = clique.entries.begin();
  for (std::size_t k = 0; k < size; ++k) {
    for (std::size_t l = 0; l <= k; ++l, ++entry) {
      matrix_[k][l] = matrix_[l][k] = entry->constant + sum_of(entry->real);
      if (!clique.is_complex) continue;
      matrix_[size + k][size + l] = matrix_[size + l][size + k] = matrix_[k][l];
      matrix_[size + k][l] = matrix_[l][size + k] = sum_of(entry->imaginary);
      matrix_[size + l][k] = matrix_[k][size + l] = -matrix_[size + k][l];
    }
  }
}

// Onto the vectors at right angles to the incumbent's phasors z, and to iz.
void SemidefiniteCuts::project(const Skeleton::Clique& clique, std::span<const double> incumbent) {
  const std::size_t size = clique.phasors.size();
  const auto part = [&](std::uint32_t column, double missing) {
    return column == Skeleton::kNone ? missing : incumbent[column];
  };
  for (std::size_t turn = 0; turn * size < order_; ++turn) {
    dense::setZero(vector_, order_);
    for (std::size_t k = 0; k < size; ++k) {
      const auto& [real, imaginary, angle] = clique.phasors[k];
      const double length = part(real, 1);
      const double x = length * std::cos(part(angle, 0));
      const double y = length * std::sin(part(angle, 0)) + part(imaginary, 0);
      vector_[k] = turn == 0 ? x : -y;
      if (clique.is_complex) vector_[size + k] = turn == 0 ? y : x;
    }
    const std::size_t width = vector_.size();
    const double scale = 1 / (dense::dot(vector_.data(), vector_.data(), width) + tuning::kSmall);
    dense::setZero(image_, order_);
    dense::multiply(image_.data(), matrix_[0], order_, vector_.data(), width);
    dense::addMultiple(image_.data(), -0.5 * scale * dense::dot(image_.data(), vector_.data(), width), vector_.data(),
                       width);
    dense::addOuter(matrix_[0], order_, -scale, image_.data(), vector_.data(), width);
    dense::addOuter(matrix_[0], order_, -scale, vector_.data(), image_.data(), width);
  }
}

// The power method on the matrix's negative part.
bool SemidefiniteCuts::cut(const Skeleton::Clique& clique, std::span<const double> values, CutPool& pool) {
  const std::size_t width = matrix_.width();
  if (!(dense::sumOfMagnitudes(matrix_[0], order_ * width) < tuning::kLarge)) return false;
  spectrum_.assign(matrix_, order_);
  spectrum_.findPositivePart(excess_);
  dense::addMultiple(excess_[0], -1, matrix_[0], order_ * width);
  std::size_t largest = 0;
  for (std::size_t k = 1; k < order_; ++k) largest = excess_[k][k] > excess_[largest][largest] ? k : largest;
  if (!(excess_[largest][largest] > tuning::kSmall)) return false;
  vector_.assign(excess_[largest], excess_[largest] + width);
  dense::setZero(image_, order_);
  for (int step = 0; step < tuning::kStepsOfPowerMethod; ++step) {
    dense::multiply(image_.data(), excess_[0], order_, vector_.data(), width);
    const double length = dense::sumOfMagnitudes(image_.data(), width);
    if (!(length > 0)) return false;
    for (std::size_t k = 0; k < order_; ++k) vector_[k] = image_[k] / length;
  }
  const std::size_t size = clique.phasors.size();
  std::vector<std::complex<double>> v(size);
  for (std::size_t k = 0; k < size; ++k) v[k] = {vector_[k], clique.is_complex ? vector_[size + k] : 0};
  CutPool::Cut found = squareOfCombination(clique, v);
  if (!(pool.depthOf(found, values) > tuning::kLeastDepthOfCut)) return false;
  pool.add(std::move(found));
  return true;
}

std::size_t SemidefiniteCuts::separate(const Skeleton& skeleton, std::span<const double> values,
                                       std::span<const double> incumbent, CutPool& pool) {
  std::size_t count = 0;
  for (const Skeleton::Clique& clique : skeleton.cliques) {
    takeMatrix(clique, values);
    if (!cut(clique, values, pool)) continue;
    ++count;
    if (incumbent.empty()) continue;
    project(clique, incumbent);
    count += cut(clique, values, pool) ? 1 : 0;
  }
  return count;
}

}  // namespace polybb
