#pragma once

#include <optional>

#include "numeric/interval.hpp"
#include "solvers/lp/simplex_matrix.hpp"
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

  void setMatrix(std::shared_ptr<const SimplexMatrix> matrix);
  // The next program starts from as many of these quantities as are independent. They may be anything.
  void setBasis(std::vector<std::uint32_t> quantities);
  [[nodiscard]] std::span<const std::uint32_t> basis() const { return basis_; }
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
  // A basic quantity, and the ends of its piece.
  struct Basic {
    double value;
    double lower;
    double upper;
  };

  [[nodiscard]] double slopeOf(std::size_t quantity, std::size_t piece) const {
    return costs_[quantity].slopes[piece] + shifts_[quantity];
  }
  void findColumn(std::size_t quantity);
  void findRow(std::size_t place, double sign);
  void updateWeights(std::size_t place, double sign);
  void pivot(std::size_t place, std::uint32_t entering, double sign);
  void invert();
  double moveToBreak(std::uint32_t quantity, std::uint32_t position);
  void moveToPiece(std::size_t place, std::uint32_t piece);
  void moveBasics();
  void placeAll();
  [[nodiscard]] std::size_t chooseLeaving() const;
  bool addEvent(std::uint32_t quantity, double reach);
  std::optional<Event> passEvents(double rise);
  bool exchange(std::size_t place);

  std::size_t variables_;
  std::size_t rows_;
  Watchdog& watchdog_;
  std::shared_ptr<const SimplexMatrix> matrix_;
  std::vector<PiecewiseCost> costs_;
  std::vector<double> shifts_;

  std::vector<std::uint32_t> basis_;
  std::vector<std::uint32_t> place_of_;
  dense::Matrix inverse_;  // by columns, so that a pivot touches only those where its row has an entry
  dense::Vector weights_;  // the squared lengths of its rows
  std::size_t pivots_since_inversion_ = 0;
  bool needs_inversion_ = true;

  std::vector<std::uint32_t> positions_;  // the piece of a basic quantity, and the break of any other
  std::vector<double> values_;            // stale for basic quantities during solve()
  std::vector<Basic> basics_;
  std::vector<std::pair<double, double>> price_ranges_;  // within which a quantity stays where it is
  dense::Vector prices_;
  dense::Vector rates_;  // of the prices along the dual step
  double typical_step_ = 1;
  std::vector<Event> events_;
  dense::Vector multipliers_;
  dense::Vector row_;
  dense::Vector column_;
  dense::Vector overlaps_;
  dense::Vector imbalance_;
};

}  // namespace polybb
