#pragma once

#include "numeric/dense.hpp"
#include "numeric/interval.hpp"
#include "qp/sparse/sparse_ldl.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// A convex piecewise-linear cost on a bounded range.
struct PiecewiseCost {
  std::vector<double> breaks;  // ascending, at least two
  std::vector<double> slopes;  // ascending, one between each two breaks

  void assign(const Interval& range, double slope) {
    breaks.resize(2);
    slopes.resize(1);
    breaks[0] = range.lower();
    breaks[1] = range.upper();
    slopes[0] = slope;
  }
};

// Minimizes a sum of such costs of the variables and of the rows, by the long-step dual simplex method. Its basis lasts
// from one program to the next, so a small change takes a few pivots. The inverse is dense, which suits some hundred
// rows and any number of variables. It proves nothing.
class DualSimplex {
 public:
  DualSimplex(std::size_t variables, std::size_t rows, Watchdog& watchdog);

  // Entries by ascending row, with sizes near 1.
  void setMatrix(std::span<const SparseEntry> entries);
  // Quantities are the variables, then the rows.
  PiecewiseCost& cost(std::size_t quantity) { return costs_[quantity]; }

  enum class Outcome : std::uint8_t { Solved, Infeasible, Unfinished };
  // To get past ties it changes the slopes, by an amount that is worth about `tolerance` in all.
  Outcome solve(double tolerance);

  [[nodiscard]] std::span<const double> values() const { return values_; }
  // Of the rows, so that variable j has the price column(j) . multipliers. After Infeasible they are a ray.
  [[nodiscard]] std::span<const double> multipliers() const { return std::span(multipliers_).first(rows_); }

 private:
  static constexpr std::uint32_t kNonbasic = ~std::uint32_t{0};
  // At this length of the dual step, the quantity crosses its next piece.
  struct Event {
    double step;
    std::uint32_t quantity;
    bool operator<(const Event& other) const { return step > other.step; }
  };

  [[nodiscard]] std::span<const SparseEntry> columnOf(std::size_t quantity) const {
    return std::span(by_column_).subspan(starts_[quantity], starts_[quantity + 1] - starts_[quantity]);
  }
  [[nodiscard]] double slopeOf(std::size_t quantity, std::size_t piece) const {
    return costs_[quantity].slopes[piece] + shifts_[quantity];
  }
  void findColumn(std::size_t quantity);
  void pivot(std::size_t place, std::uint32_t entering);
  void invert();
  void multiplyTransposed(const double* by_row, std::vector<double>& by_quantity) const;
  void placeAll();
  void moveBasics();
  [[nodiscard]] std::size_t chooseLeaving(double& excess) const;
  void addEvent(std::uint32_t quantity);
  bool exchange(std::size_t place, double excess);

  std::size_t variables_;
  std::size_t rows_;
  Watchdog& watchdog_;
  std::vector<SparseEntry> by_row_;
  std::vector<SparseEntry> by_column_;  // with -1 for each row's own quantity
  std::vector<std::size_t> row_starts_;
  std::vector<std::size_t> starts_;
  std::vector<PiecewiseCost> costs_;
  std::vector<double> shifts_;

  std::vector<std::uint32_t> basis_;
  std::vector<std::uint32_t> place_of_;
  dense::Matrix inverse_;
  std::size_t pivots_since_inversion_ = 0;
  bool needs_inversion_ = true;

  std::vector<std::uint32_t> positions_;  // the piece of a basic quantity, and the break of any other
  std::vector<double> values_;
  std::vector<double> prices_;
  std::vector<double> rates_;  // of the prices along the dual step
  std::vector<Event> events_;
  dense::Vector multipliers_;
  dense::Vector column_;
  dense::Vector imbalance_;
};

}  // namespace polybb
