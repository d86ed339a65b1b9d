#pragma once

#include "geometry/simplex/vertices.hpp"
#include "relax/vertices/mixture_program.hpp"
#include "search/gap.hpp"
#include "structure/vertices/bernstein.hpp"

namespace polybb {

// Branch and bound for a polynomial on one small face of a simplex, by its Bernstein coefficients alone. Those of a
// face are among those of the simplex. Needs RoundUpward.
class FaceSearch {
 public:
  // All must outlive it. The form is a polynomial on the simplex with these vertices.
  FaceSearch(const BernsteinForm& form, const Vertices& vertices, Watchdog& watchdog)
      : form_(form), vertices_(vertices), watchdog_(watchdog), program_(watchdog) {}

  // A face is given by its vertices, in ascending order. Both bounds hold at its points where no slack is negative.
  double leastCoefficient(std::span<const std::uint8_t> face);
  struct Outcome {
    double lower = kInfinity;
    std::vector<double> x{};  // a guess at a feasible point that is better than `upper`; may be empty
    std::size_t divisions = 0;
  };
  // Stops when the gap is closed, to `upper` or to its own guess.
  Outcome search(std::span<const std::uint8_t> face, double upper, const Gap& gap, std::size_t most_divisions);

 private:
  struct Piece {
    Coefficients coefficients;
    Vertices vertices;  // with the face's own weights as coordinates
    double lower = -kInfinity;
  };

  double coefficientOf(std::span<const std::uint8_t> face, std::size_t k);
  Piece pieceOf(std::span<const std::uint8_t> face);
  void bound(Piece& piece);
  void tryCentre(const Piece& piece);

  const BernsteinForm& form_;
  const Vertices& vertices_;
  Watchdog& watchdog_;
  MixtureProgram program_;
  MultiIndices::Monomial monomial_;
  std::vector<double> slacks_;
  double best_value_ = kInfinity;
  std::vector<double> best_weights_;
};

}  // namespace polybb
