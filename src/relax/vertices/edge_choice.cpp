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

double bendOf(std::span<const double> coefficients, std::size_t k, const MultiIndices::Mean& mean) {
  return coefficients[mean.more_i] + coefficients[mean.more_j] - 2 * coefficients[k];
}

BentEdge edgeAround(std::span<const double> centre, std::span<const double> coefficients, const MultiIndices& indices) {
  Ballot ballot(centre.size());
  for (std::size_t k = 0; k < coefficients.size(); ++k) {
    double weight = indices.multinomial(k);
    for (const std::uint8_t v : indices.verticesOf(k)) weight *= centre[v];
    if (!(weight > 0)) continue;
    for (const MultiIndices::Mean& mean : indices.meansOf(k))
      ballot.add(mean.i, mean.j, weight, std::abs(bendOf(coefficients, k, mean)));
  }
  return ballot.winner();
}

// A debt shrinks if its own coefficient rises, which takes an upward bend, or if it is parted from the other debts with
// which it forms a feasible mixture.
BentEdge edgeOfDebts(std::span<const double> coefficients, const Payments& payments, const MultiIndices& indices,
                     const Vertices& vertices) {
  Ballot ballot(vertices.count);
  std::vector<double> weights(coefficients.size());
  double total = 0;
  for (std::size_t k = 0; k < coefficients.size(); ++k) {
    total += weights[k] = payments.debtOf(k) * payments.debtOf(k) * indices.multinomial(k);
    if (!(weights[k] > 0)) continue;
    for (const MultiIndices::Mean& mean : indices.meansOf(k))
      ballot.add(mean.i, mean.j, weights[k], std::max(bendOf(coefficients, k, mean), 0.0));
  }
  const std::vector<double> centre = centreOf(weights, indices, vertices.count);
  const auto near = [&](std::size_t v, std::size_t other) {
    return coefficients[indices.productsOf(indices.stemsWith(v, indices.degree() - 1).front())[other]];
  };
  for (std::size_t j = 0; j < vertices.count; ++j) {
    for (std::size_t i = 0; i < j && centre[j] > 0; ++i) {
      bool is_crossed = false;
      for (std::size_t row = 0; row < vertices.row_count; ++row)
        is_crossed = is_crossed || vertices.slack(i, row).upper() * vertices.slack(j, row).upper() < 0;
      const double factor = is_crossed ? tuning::kWeightOfCrossedEdge : tuning::kWeightOfOtherEdge;
      ballot.add(i, j, factor * centre[i] * centre[j] / total,
                 std::abs(near(i, i) - near(i, j) + near(j, j) - near(j, i)));
    }
  }
  return ballot.winner();
}

}  // namespace

std::vector<double> centreOf(std::span<const double> weights, const MultiIndices& indices, std::size_t vertices) {
  std::vector<double> centre(vertices);
  for (std::size_t k = 0; k < weights.size(); ++k) {
    if (!(weights[k] > 0)) continue;
    for (const std::uint8_t v : indices.verticesOf(k)) centre[v] += weights[k] / static_cast<double>(indices.degree());
  }
  return centre;
}

// The debts are those of an unfinished search, and may keep pointing at an edge that is already short.
BentEdge chooseEdge(std::span<const double> coefficients, const Payments& payments, std::span<const double> centre,
                    const MultiIndices& indices, const Vertices& vertices) {
  const BentEdge safe = edgeAround(centre, coefficients, indices);
  const BentEdge bold = edgeOfDebts(coefficients, payments, indices, vertices);
  const double debt = payments.largestDebt();
  return bold.bend > std::min(tuning::kLeastBendOverDebt * debt, tuning::kLeastShareOfBend * safe.bend) ? bold : safe;
}

}  // namespace polybb
