#pragma once

#include "geometry/simplex/vertices.hpp"
#include "structure/vertices/multi_indices.hpp"
#include "support/watchdog.hpp"
#include "tuning/vertices.hpp"

namespace polybb {

// Pays for the negative Bernstein coefficients of a polynomial from the positive ones, by taking off polynomials that
// are not negative on the feasible part of the simplex:
//   price * stem * slack, for a row, with price >= 0;
//   a * p + b * q - 2 sqrt(a b) * m, for a monomial m that is the geometric mean of p and q, with a, b >= 0.
// The amounts are guesses, and only spent() is proved. Needs RoundUpward.
class Payments {
 public:
  // All must outlive it.
  Payments(const MultiIndices& indices, const Vertices& vertices, Watchdog& watchdog)
      : indices_(indices), vertices_(vertices), watchdog_(watchdog) {}

  // Starts with one price for each row, on the simplex that the vertices now describe.
  void start(std::span<const double> prices);
  // At least the Bernstein coefficients of all that is taken off.
  const std::vector<double>& spent();
  // After spent(). Changes the amounts, one at a time, so as to lessen the sum of the squared debts.
  void improve(std::span<const double> coefficients, double least_aim, tuning::Patience patience);
  // After improve(): by how much a coefficient stays below its aim.
  [[nodiscard]] double debtOf(std::size_t k) const { return std::max(aim_ - left_[k], 0.0); }
  [[nodiscard]] double largestDebt() const { return std::max(aim_ - std::ranges::min(left_), 0.0); }

 private:
  struct Amounts {
    double a = 0;
    double b = 0;
    double mean = 0;  // about sqrt(a b)
  };

  struct Listed {
    std::uint32_t number = 0;
    bool is_busy = true;
  };

  // Returns the sum of the squared debts, and sets the aim.
  double findDebtors();
  // These return whether they had cause to change anything.
  bool adjustPrice(std::uint32_t stem, std::size_t row);
  bool adjustMeans(std::uint32_t monomial);

  const MultiIndices& indices_;
  const Vertices& vertices_;
  Watchdog& watchdog_;
  std::vector<double> slacks_;  // their upper ends, by row and vertex
  std::vector<double> prices_;  // by row and stem
  std::vector<Amounts> amounts_;
  std::vector<double> spent_;
  std::vector<double> left_;
  std::vector<double> inverse_multinomials_;
  double aim_ = 0;
  // Only what has been near a debt is adjusted.
  std::vector<std::size_t> crossing_rows_;
  std::vector<Listed> debtors_;
  std::vector<Listed> stems_;
  std::vector<std::uint8_t> is_debtor_;
  std::vector<std::uint8_t> is_stem_listed_;
};

}  // namespace polybb
