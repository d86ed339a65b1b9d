#pragma once

#include <span>

#include "geometry/domain.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// The simplex method in exact arithmetic. It starts from any point, moves only the variables that it must, and
// takes a row into its tableau only once that row is in the way. So repairing a nearly feasible point costs a few
// pivots, which no library's linear program offers.
class ExactSimplex {
 public:
  // The rows have integer coefficients. With `inner`, the margins are taken off all ranges.
  ExactSimplex(std::span<const Range> bounds, std::span<const LinearConstraint> rows, const ExactPoint& start,
               bool inner, Watchdog& watchdog);

  // From now on, it takes its work off `budget`, which must outlive it, and throws this once that is gone.
  class OutOfWork : public std::exception {};
  void limitWork(std::uint64_t& budget) { budget_ = &budget; }

  // Moves to a feasible point, or returns false if there is none.
  bool makeFeasible();

  // After makeFeasible() has failed: the sum of multiplier * quantity is zero everywhere, but the ranges keep it
  // `shortfall` away from zero. Quantities are the variables, then the rows.
  struct Conflict {
    std::vector<std::pair<std::size_t, Rational>> multipliers;
    Rational shortfall;
  };
  [[nodiscard]] const Conflict& conflict() const { return conflict_; }

  // From a feasible point: the maximum of weights * x. Nothing if that is unbounded.
  std::optional<Rational> maximize(std::span<const int> weights);

  [[nodiscard]] ExactPoint point() const;

 private:
  // denominator_ * basic = the sum of entries[j] * nonbasic_[j].
  struct Line {
    std::size_t basic;
    std::vector<Integer> entries;
  };
  // A move of one nonbasic quantity.
  struct Move {
    std::size_t column;
    int sign;
  };
  static constexpr std::size_t kNowhere = std::numeric_limits<std::size_t>::max();

  void spend(std::size_t work);
  [[nodiscard]] const std::optional<Rational>& limit(std::size_t quantity, int sign) const;
  [[nodiscard]] bool canMove(std::size_t quantity, int sign) const;
  // The sign of the move that would bring `value` into the quantity's range; 0 if it is there.
  [[nodiscard]] int violation(std::size_t quantity, const Rational& value) const;
  [[nodiscard]] std::vector<Integer> express(std::span<const LinearConstraint::Term> terms) const;
  // Takes the most violated row that the tableau lacks into it, and returns whether there was one.
  bool addViolatedRow();
  void addRow(std::size_t row, Rational value);
  // A move that changes entries * nonbasic in the direction `sign`.
  [[nodiscard]] std::optional<Move> chooseMove(const std::vector<Integer>& entries, int sign) const;
  void shift(std::size_t column, const Rational& amount);
  void pivot(std::size_t line, std::size_t column);
  void recordConflict(const Line& line, int sign);
  // Goes as far as the ranges allow. Returns false if nothing blocks the move.
  bool advance(Move move);

  std::span<const LinearConstraint> rows_;
  Watchdog& watchdog_;
  std::uint64_t* budget_ = nullptr;
  std::size_t variable_count_;
  std::vector<const Range*> ranges_;
  std::vector<Range> inner_ranges_;
  std::vector<Rational> values_;
  std::vector<std::size_t> nonbasic_;
  std::vector<Line> lines_;
  std::vector<bool> in_tableau_;  // for each row
  Integer denominator_ = 1;
  std::size_t steps_ = 0;
  Conflict conflict_;
};

// A point at which rows with integer coefficients can be evaluated without a gcd for every term.
class CommonDenominator {
 public:
  explicit CommonDenominator(std::span<const Rational> point);
  [[nodiscard]] Rational valueOf(const LinearConstraint& row) const;

 private:
  std::vector<Integer> numerators_;
  Integer denominator_ = 1;
};

}  // namespace polybb
