#include "relax/vertices/edge_choice.hpp"

#include "tuning/vertices.hpp"

namespace polybb {
namespace {

// Scores by edge.
class Ballot {
 public:
  explicit Ballot(std::size_t vertices) : size_(vertices), scores_(size_ * size_), bends_(size_ * size_) {}

  void add(std::size_t i, std::size_t j, double weight, double bend) {
    scores_[i * size_ + j] += weight * bend;
    bends_[i * size_ + j] = std::max(bends_[i * size_ + j], bend);
  }
  [[nodiscard]] BentEdge winner() const {
    const auto best = static_cast<std::size_t>(std::ranges::max_element(scores_) - scores_.begin());
    return {static_cast<std::uint32_t>(best / size_), static_cast<std::uint32_t>(best % size_), bends_[best]};
  }

 private:
  std::size_t size_;
  std::vector<double> scores_;
  std::vector<double> bends_;
};

BentEdge edgeAround(std::span<const double> centre, std::span<const double> coefficients, const MultiIndices& indices) {
  Ballot ballot(centre.size());
  indices.forEachBend(centre.size(), [&](std::size_t i, std::size_t j, std::size_t ii, std::size_t ij, std::size_t jj) {
    if (!(centre[i] * centre[j] > 0)) return;
    double weight = indices.multinomial(ij);
    for (const std::uint8_t v : indices.verticesOf(ij)) weight *= centre[v];
    if (weight > 0) ballot.add(i, j, weight, std::abs(coefficients[ii] + coefficients[jj] - 2 * coefficients[ij]));
  });
  return ballot.winner();
}

// The moments can be lower than any point only by mixing what no point mixes. So the best edge joins two heavy vertices
// that seldom occur together, and all the more if a row crosses it.
BentEdge edgeOfMoments(std::span<const double> coefficients, std::span<const double> moments,
                       const MultiIndices& indices, const Vertices& vertices) {
  Ballot ballot(vertices.count);
  const auto mean = [&](std::size_t k) { return moments[k] / indices.multinomial(k); };
  indices.forEachBend(
      vertices.count, [&](std::size_t i, std::size_t j, std::size_t ii, std::size_t ij, std::size_t jj) {
        const double apart = std::sqrt(mean(ii) * mean(jj)) - mean(ij);
        if (!(apart > 0)) return;
        bool is_crossed = false;
        for (std::size_t row = 0; row < vertices.row_count; ++row)
          is_crossed = is_crossed || vertices.slack(i, row).upper() * vertices.slack(j, row).upper() < 0;
        ballot.add(i, j, (is_crossed ? tuning::kWeightOfCrossedEdge : 1) * apart * indices.multinomial(ij),
                   std::abs(coefficients[ii] + coefficients[jj] - 2 * coefficients[ij]));
      });
  return ballot.winner();
}

}  // namespace

std::vector<double> centreOf(std::span<const double> weights, const MultiIndices& indices, std::size_t vertices) {
  std::vector<double> centre(vertices);
  double total = 0;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    if (!(weights[k] > 0 && weights[k] < kLargest)) continue;
    for (const std::uint8_t v : indices.verticesOf(k)) {
      centre[v] += weights[k];
      total += weights[k];
    }
  }
  for (double& weight : centre) weight = weight > 0 ? weight / total : 0;
  return centre;
}

std::vector<double> peakOf(std::span<const double> weights, const MultiIndices& indices, std::size_t vertices) {
  const std::vector<double> centre = centreOf(weights, indices, vertices);
  const auto heaviest = std::ranges::max_element(centre) - centre.begin();
  std::vector<double> kept(weights.size());
  for (std::size_t k = 0; k < weights.size(); ++k)
    kept[k] = weights[k] * static_cast<double>(std::ranges::count(indices.verticesOf(k), heaviest));
  return centreOf(kept, indices, vertices);
}

// The moments are those of an unfinished search, and may keep pointing at an edge that is already short.
BentEdge chooseEdge(std::span<const double> coefficients, std::span<const double> moments,
                    std::span<const double> centre, const MultiIndices& indices, const Vertices& vertices) {
  const BentEdge safe = edgeAround(centre, coefficients, indices);
  const BentEdge bold = edgeOfMoments(coefficients, moments, indices, vertices);
  return bold.bend > tuning::kLeastShareOfBend * safe.bend ? bold : safe;
}

}  // namespace polybb
