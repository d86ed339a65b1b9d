#include "relax/vertices/face_search.hpp"

#include "relax/vertices/edge_choice.hpp"
#include "tuning/integers.hpp"

namespace polybb {
namespace {

Simplex::Step longestEdgeOf(const Vertices& vertices) {
  Simplex::Step longest{0, 1, 0.5};
  double most = 0;
  for (std::uint32_t j = 0; j < vertices.count; ++j) {
    for (std::uint32_t i = 0; i < j; ++i) {
      double length = 0;
      for (std::size_t k = 0; k < vertices.variable_count; ++k)
        length += std::pow(vertices.point(i)[k].upper() - vertices.point(j)[k].upper(), 2);
      if (length > most) std::tie(most, longest) = std::pair(length, Simplex::Step{i, j, 0.5});
    }
  }
  return longest;
}

}  // namespace

double FaceSearch::coefficientOf(std::span<const std::uint8_t> face, std::size_t k) {
  monomial_.clear();
  for (const std::uint8_t v : form_.indices.verticesOf(k)) monomial_.push_back(face[v]);
  std::ranges::sort(monomial_);
  return form_.quotient.top.values[form_.indices.numberOf(monomial_)];
}

double FaceSearch::leastCoefficient(std::span<const std::uint8_t> face) {
  double least = kInfinity;
  watchdog_.poll(20 * form_.indices.count(face.size()));
  for (std::size_t k = 0; k < form_.indices.count(face.size()); ++k) least = std::min(least, coefficientOf(face, k));
  return subDown(least, form_.quotient.top.error);
}

// It keeps only the rows that cut through the face.
FaceSearch::Piece FaceSearch::pieceOf(std::span<const std::uint8_t> face) {
  Piece piece{{{}, form_.quotient.top.error, form_.quotient.top.largest}, {}};
  for (std::size_t k = 0; k < form_.indices.count(face.size()); ++k)
    piece.coefficients.values.push_back(coefficientOf(face, k));
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < vertices_.row_count; ++row) {
    if (std::ranges::any_of(face, [&](std::uint8_t v) { return vertices_.slack(v, row).lower() < 0; }))
      rows.push_back(row);
  }
  piece.vertices = {face.size(), face.size(), rows.size(), {}, std::vector<Vertices::Label>(face.size())};
  for (const std::uint8_t v : face) {
    for (const std::uint8_t w : face) piece.vertices.entries.emplace_back(v == w ? 1.0 : 0.0);
    for (const std::size_t row : rows) piece.vertices.entries.push_back(vertices_.slack(v, row));
  }
  return piece;
}

// At a feasible point the polynomial is at least itself less prices times slacks, which is a mean of its coefficients.
// Those of a slack are its means over the vertices of each monomial; they are rounded up.
void FaceSearch::bound(Piece& piece) {
  const std::vector<double>& values = piece.coefficients.values;
  const Vertices& vertices = piece.vertices;
  watchdog_.poll(100 * values.size() * (1 + vertices.row_count));
  slacks_.clear();
  for (std::size_t row = 0; row < vertices.row_count; ++row) {
    if (vertices.slackRange(row).upper() < 0) {
      piece.lower = kInfinity;
      return;
    }
    for (std::size_t k = 0; k < values.size(); ++k) {
      double total = 0;
      for (const std::uint8_t v : form_.indices.verticesOf(k)) total += vertices.slack(v, row).upper();
      slacks_.push_back(total / static_cast<double>(form_.indices.degree()));
    }
  }
  program_.solve(values, slacks_);
  double least = kInfinity;
  for (std::size_t k = 0; k < values.size(); ++k) {
    double paid = piece.coefficients.error;
    for (std::size_t row = 0; row < vertices.row_count; ++row)
      paid += program_.prices()[row] * slacks_[row * values.size() + k];
    least = std::min(least, subDown(values[k], paid));
  }
  piece.lower = std::max(piece.lower, least);
  if (piece.lower < best_value_) tryCentre(piece);
}

// The centre of the cheapest mixture of coefficients meets the rows, if any point of the piece does.
void FaceSearch::tryCentre(const Piece& piece) {
  const MultiIndices& indices = form_.indices;
  const std::vector<double> centre = centreOf(program_.weights(), indices, piece.vertices.count);
  for (std::size_t row = 0; row < piece.vertices.row_count; ++row) {
    double slack = 0;
    for (std::size_t v = 0; v < centre.size(); ++v) slack += centre[v] * piece.vertices.slack(v, row).upper();
    if (slack < -tuning::kSlackOfFacePoint) return;
  }
  double value = 0;
  double mass = 0;
  for (std::size_t k = 0; k < piece.coefficients.values.size(); ++k) {
    double weight = indices.multinomial(k);
    for (const std::uint8_t v : indices.verticesOf(k)) weight *= centre[v];
    value += weight * piece.coefficients.values[k];
    mass += weight;
  }
  if (!(value / mass < best_value_)) return;
  best_value_ = value / mass;
  best_weights_ = piece.vertices.mixture(centre);
}

FaceSearch::Outcome FaceSearch::search(std::span<const std::uint8_t> face, double upper, const Gap& gap,
                                       std::size_t most_divisions) {
  best_value_ = upper;
  best_weights_.clear();
  std::vector<Piece> heap{pieceOf(face)};
  bound(heap.front());
  // Half the gap is left for proving the guess.
  const auto is_open = [&](double lower) { return lower < 0.5 * best_value_ + 0.5 * gap.closingBound(best_value_); };
  Outcome outcome;
  for (; face.size() > 1 && outcome.divisions < most_divisions && is_open(heap.front().lower); ++outcome.divisions) {
    std::ranges::pop_heap(heap, std::greater(), &Piece::lower);
    const Piece parent = std::move(heap.back());
    heap.pop_back();
    const Simplex::Step cut = longestEdgeOf(parent.vertices);
    for (const Simplex::Step& step : {cut, cut.opposite()}) {
      Piece& half = heap.emplace_back(parent);
      half.coefficients.take(step, face.size(), form_.indices);
      half.vertices.take(step);
      bound(half);
      std::ranges::push_heap(heap, std::greater(), &Piece::lower);
    }
  }
  outcome.lower = heap.front().lower;
  if (best_weights_.empty()) return outcome;
  std::vector<double> weights(vertices_.count);
  for (std::size_t k = 0; k < face.size(); ++k) weights[face[k]] = best_weights_[k];
  outcome.x = vertices_.mixture(weights);
  return outcome;
}

}  // namespace polybb
