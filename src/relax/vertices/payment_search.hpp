#pragma once

#include "relax/vertices/payments.hpp"
#include "solvers/sdp/row_space.hpp"
#include "solvers/sdp/spectrum.hpp"
#include "tuning/vertices.hpp"

namespace polybb {

// Guesses payments that leave no debt: a semidefinite matrix for each root, and a mixture of slacks for each stem. The
// method of Douglas and Rachford projects in turn on those cones, and on the payments that the coefficients can afford.
// Each entry belongs to one monomial, so the second projection shares out each monomial's excess. It proves nothing.
class PaymentSearch {
 public:
  enum class Outcome : std::uint8_t { Going, Paid, Stuck };

  // All must outlive it.
  PaymentSearch(const MultiIndices& indices, const Vertices& vertices, Watchdog& watchdog)
      : indices_(indices), vertices_(vertices), watchdog_(watchdog) {}

  // Starts on the simplex that the vertices now describe. The minimum is expected `gap` or more above the level.
  // `focus`, unless empty, has the weights of a point near which the last digits will be decided.
  void start(const BernsteinQuotient& quotient, double level, double gap, std::span<const double> focus);
  Outcome step(const tuning::Patience& patience);
  // After a step: adds its guess.
  void pay(Payments& payments);

  // After a step: the dual solution, by monomial. It is about the mean of multinomial * monomial over some points at
  // which the polynomial is low, times a factor.
  [[nodiscard]] std::vector<double> moments() const;

 private:
  struct Progress {
    double residual = 0;  // these two are squared lengths
    double dual_move = 0;
    double dual_value = 0;  // the mean of the polynomial under the moments
  };

  void chooseScales(const BernsteinQuotient& quotient, double level, std::span<const double> focus);
  void aim(const BernsteinQuotient& quotient, double level, double gap);
  void sortRows();
  [[nodiscard]] std::size_t pricedStems() const {
    return inequalities_.sources.empty() ? 0 : indices_.stemCount(size_);
  }
  // In which an excess is shared out, where the squares take one.
  [[nodiscard]] double parts() const { return inequalities_.sources.empty() ? 1 : 1 + tuning::kShareOfRows; }
  [[nodiscard]] double* blockOf(std::vector<double>& blocks, std::size_t root) const {
    return blocks.data() + root * size_ * width_;
  }
  // Adds the entries to their monomials, and returns the sum of their squares.
  double scatter(const double* entries, std::size_t stem, double weight, std::vector<double>& sums) const;
  // These return the squared lengths of their moves.
  double projectBlock(std::size_t root);
  double projectSlacks(std::size_t stem);
  [[nodiscard]] double factorOnDual() const;
  void advance();
  [[nodiscard]] bool isStuck(const tuning::Patience& patience) const;
  void payBlock(std::size_t root, Payments& payments);

  const MultiIndices& indices_;
  const Vertices& vertices_;
  Watchdog& watchdog_;
  std::size_t size_ = 0;
  std::size_t width_ = 0;

  // All else is in scaled weights, in which the polynomial is about equally high at each vertex.
  dense::Vector scales_;
  std::vector<double> monomial_scales_;
  std::vector<double> means_;  // the coefficients
  std::vector<double> aims_;   // the same at a higher level, so that finitely many steps suffice

  // Slacks of length 1. An equation is a row and the next one, which is its negative.
  struct Rows {
    std::vector<std::pair<std::size_t, double>> sources;  // the row, and the factor on it
    dense::Matrix slacks;
  };
  Rows equations_;
  Rows inequalities_;
  RowSpace face_;
  dense::Matrix overlaps_;  // of the inequalities

  // The iterate, and the moves that take it into the cones.
  std::vector<double> blocks_;
  std::vector<double> block_moves_;
  std::vector<std::uint8_t> is_inside_;  // by root: its move is zero
  std::vector<std::uint8_t> is_stale_;
  dense::Matrix mixtures_;
  dense::Matrix mixture_moves_;
  dense::Matrix prices_;
  // By monomial: what those two spend, and the excess to share out.
  std::vector<double> spent_;
  std::vector<double> moved_;
  std::vector<double> shares_;
  std::vector<Progress> history_;

  Spectrum spectrum_;
  dense::Matrix work_;
  dense::Matrix part_;
  dense::Vector slopes_;
};

}  // namespace polybb
