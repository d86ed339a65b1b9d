#pragma once

#include <optional>

#include "proof/multiplier_bound.hpp"
#include "solvers/lp/sparse_simplex.hpp"

namespace polybb {

// A sparse linear program with proved answers. The simplex method works on a scaled copy in plain doubles, and only
// its multipliers are taken from there, to the multiplier bound on the program as it was given. Needs RoundUpward.
class LinearProgram {
 public:
  // Where a row or a column is in a basis.
  enum class Place : std::uint8_t { Free, Lower, Upper };

  explicit LinearProgram(Watchdog& watchdog) : watchdog_(watchdog), solver_(watchdog) {}

  // Begins a program on the box. Only the columns that are `wanted` may move; the others stand for their ranges.
  void reset(const Box& box, std::span<const std::uint8_t> wanted, std::span<const Place> first_places);
  // Rows may also be added after a solve.
  void add(std::uint32_t column, const Interval& coefficient) { rows_.add(column, coefficient); }
  void add(std::span<const Tape::Term> terms) { rows_.add(terms); }
  // With a place, the row starts in the first basis. Returns false if the solver has no use for it.
  bool finishRow(const Interval& range, Place place = Place::Free);
  void narrow(std::uint32_t column, const Interval& range);
  void setCost(std::span<const Tape::Term> terms, const Interval& constant);

  // A lower bound on the cost, or infinity if the rows are proved to conflict. It may settle for any bound above
  // `cutoff`, may give away about `tolerance`, and takes at most `steps` if those are given.
  double minimize(double cutoff, double tolerance, std::optional<std::size_t> steps = std::nullopt);

  // ---- After that. These are guesses. ----
  [[nodiscard]] bool hasSolution() const { return has_solution_; }
  [[nodiscard]] double valueOf(std::uint32_t column) const;
  [[nodiscard]] bool moves(std::uint32_t column) const { return columns_[column].number != SparseSimplex::kNone; }
  [[nodiscard]] Place placeOfColumn(std::uint32_t column) const { return placeOf(columns_[column].number); }
  [[nodiscard]] Place placeOfRow(std::uint32_t row) const { return placeOf(row_numbers_[row]); }
  [[nodiscard]] double multiplierOf(std::uint32_t row) const { return multipliers_[row].upper(); }
  [[nodiscard]] double reducedCostOf(std::uint32_t column) const { return reduced_costs_[column].upper(); }
  // Multipliers of the rows whose sum has the coefficient 1 for a column that is free, and 0 for the other free ones.
  void findTableauRow(std::uint32_t column, std::vector<SparseVectors::Entry>& multipliers);
  // About what a violation of one in the solver's scale is in that of the column.
  [[nodiscard]] double unitOf(std::uint32_t column) const { return columns_[column].unit; }
  [[nodiscard]] double unitOfCost() const { return unit_of_cost_; }
  [[nodiscard]] std::size_t work() const { return solver_.work() + work_; }

  // Holds the column at the points whose cost is at most `upper`. May be empty.
  [[nodiscard]] Interval byReducedCost(std::uint32_t column, double upper) const;

  // The bound of minimize() with the column in a smaller range, which leaves the program as startTrials() found it.
  void startTrials() { solver_.save(); }
  double tryRange(std::uint32_t column, const Interval& range, double cutoff, double tolerance, std::size_t steps);

  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] std::uint32_t rowCount() const { return static_cast<std::uint32_t>(rows_.ranges.size()); }
  [[nodiscard]] const Interval& rangeOfRow(std::uint32_t row) const { return rows_.ranges[row]; }
  [[nodiscard]] std::span<const IntervalRows::Entry> entriesOf(std::uint32_t row) const {
    return std::span(rows_.entries).subspan(row_starts_[row], row_starts_[row + 1] - row_starts_[row]);
  }
  // The inequality of the last bound: the cost is at least this plus the sum of reducedCosts() times the columns.
  [[nodiscard]] double leastOfRows() const { return least_of_rows_; }
  [[nodiscard]] const Box& reducedCosts() const { return reduced_costs_; }

 private:
  // The column is origin + unit * the solver's column `number`.
  struct Column {
    std::uint32_t number;
    double origin;
    double unit;
  };
  // The solver's row is `factor` times the program's, less a constant.
  struct Scaling {
    std::uint32_t row;
    double factor;
  };

  [[nodiscard]] Place placeOf(std::uint32_t number) const;
  [[nodiscard]] std::pair<double, double> scaled(std::uint32_t column) const;
  void addMultiplier(std::uint32_t row, double multiplier);
  void takeMultipliers(std::span<const double> by_place, double factor);
  double prove(bool with_cost);
  bool provesConflict();

  Watchdog& watchdog_;
  Box box_;
  IntervalRows rows_;
  std::vector<std::uint32_t> row_starts_;
  std::vector<Tape::Term> cost_;
  Interval constant_;

  SparseSimplex solver_;
  std::vector<Column> columns_;
  std::vector<std::uint32_t> row_numbers_;
  std::vector<Scaling> scalings_;                // by the solver's row
  std::vector<SparseVectors::Entry> conflicts_;  // rows that no point of the box seems to satisfy, with a sign
  std::vector<double> scaled_cost_;
  double unit_of_cost_ = 1;
  double cost_at_origin_ = 0;
  bool has_solution_ = false;
  std::size_t work_ = 0;

  Box multipliers_;
  Box reduced_costs_;
  double least_of_rows_ = 0;
  double bound_ = 0;
};

}  // namespace polybb
